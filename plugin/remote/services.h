// The far end of a fetch and of a push. git's own programs stay in charge: the sender's pack leaves
// out the blobs that the link carried, and the receiver appends them before git reads the pack.
#pragma once

#include "plugin/link/link.h"
#include "plugin/remote/history.h"

namespace docex::remote {

inline constexpr const char* kUploadPackService = "upload-pack";
inline constexpr const char* kReceivePackService = "receive-pack";
inline constexpr const char* kPackHookService = "pack-objects";

// The client's first message in a fetch.
struct FetchOpening {
  int git_protocol = 0;
  bool receiver_is_empty = false;
  uint64_t min_blob_size = 0;
};
Bytes EncodeFetchOpening(const FetchOpening& opening);
std::optional<FetchOpening> DecodeFetchOpening(ByteView message);

Status ServeUploadPack(Link& link, const std::string& path);
// Its first message is the most bytes that it will rebuild, as a varint.
Status ServeReceivePack(Link& link, const std::string& path);

// What `git upload-pack` runs in place of `git pack-objects`. `words` are the socket that leads to
// the client, the opening in hexadecimal, the host's own hook or nothing, and then git's command.
Status RunPackHook(const Names& words);

// Copies a service's output to the link's stream. Then closes the output, so that a service whose
// client is gone stops too.
void RelayOutput(Process& service, Link& link);

}  // namespace docex::remote
