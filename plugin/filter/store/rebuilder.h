// Applies the summaries of a chain, from its oldest version to its newest. While one after another
// looks inside its file, the versions in between stay unpacked, and only the last is compressed.
#pragma once

#include "docex/inside.h"
#include "plugin/filter/format/stored_blob.h"
#include "plugin/io/input.h"

namespace docex {

class Rebuilder {
 public:
  // `base` must outlive it. Temporary files go in `folder`, as for Spool.
  Rebuilder(ByteView base, std::string folder) : current_(base), folder_(std::move(folder)) {}
  Rebuilder(Input base, std::string folder)
      : owned_(std::make_shared<Input>(std::move(base))),
        current_(owned_->view()),
        folder_(std::move(folder)) {}

  // Goes on to the version that `header` describes. If it has to unpack the present one first, it
  // calls `unpacked` then.
  Status Add(const StoredHeader& header, ByteView summary,
             const std::function<void()>& unpacked = {});
  // That version, checked against its digest, unless it is only there unpacked. Valid until the
  // next Add.
  std::optional<ByteView> AtHand() const { return ahead_ ? std::nullopt : std::optional(current_); }
  // About the bytes that it holds. A copy shares them, and goes on by itself.
  uint64_t size() const { return current_.size() + (unpacked_ ? unpacked_->content_size() : 0); }
  // The last version, checked against its digest. Call once, after an Add since the last copy.
  Result<Input> Finish();

 private:
  Status Pack();
  Status Replace(const std::function<Status(const Sink&)>& write);

  std::shared_ptr<Input> owned_;
  ByteView current_;  // The base, or what is owned.
  std::string folder_;
  std::optional<InsideChain> unpacked_;  // From `current_` on.
  bool ahead_ = false;                   // Whether that has gone past it.
};

}  // namespace docex
