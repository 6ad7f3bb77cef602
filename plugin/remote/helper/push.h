// The client's side of a push.
#pragma once

#include "plugin/link/link.h"
#include "plugin/remote/advertisement.h"
#include "plugin/remote/helper/options.h"
#include "plugin/remote/history.h"

namespace docex::remote {

// `git send-pack` does the pushing. It is told that the far end has the blobs that we delivered.
class Pusher {
 public:
  Pusher(link::Link& link, const HelperOptions& options) : link_(link), options_(options) {}

  // Waits for the far end's refs.
  Status Begin();
  // The answer to git's `list for-push`.
  std::string List() const;
  // Returns the answer to git's `push` commands. Call this or Abandon, once.
  Result<std::string> Push(const std::string& url, const Names& refspecs, uint64_t min_blob_size);
  // Tells the far end that there is nothing to push.
  Status Abandon();

 private:
  Invocation SendPack(const std::string& url, bool rehearsal) const;
  std::string SendPackInput(const Names& refspecs) const;
  Result<Names> AcceptedSources(const std::string& url, const Names& refspecs) const;
  Status DeliverLargeBlobs(const Names& sources, uint64_t min_blob_size);
  Result<std::string> Converse(Process& send_pack);

  link::Link& link_;
  const HelperOptions& options_;
  uint64_t max_total_size_ = 0;
  Advertisement advertisement_;
};

}  // namespace docex::remote
