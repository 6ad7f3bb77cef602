// How a fetch and a push begin: the service that the client names, and the first message. Also
// the one message that follows a fetch's delivery.
#pragma once

#include <optional>

#include "plugin/link/link.h"

namespace docex::remote {

inline constexpr const char* kUploadPackService = "upload-pack";
inline constexpr const char* kReceivePackService = "receive-pack";

inline constexpr size_t kMaxOpeningSize = 16;

// The client's first message in a fetch.
struct FetchOpening {
  int git_protocol = 0;
  bool receiver_is_empty = false;
  uint64_t min_blob_size = 0;
};
Bytes EncodeFetchOpening(const FetchOpening& opening);
std::optional<FetchOpening> DecodeFetchOpening(ByteView message);

// The server's first message in a push: the most bytes of blobs that may be offered.
Bytes EncodePushOpening(uint64_t max_total_size);
std::optional<uint64_t> DecodePushOpening(ByteView message);

// What git would have needed for the delivered blobs, which only the sender can tell. Version 1 of
// the link has no such message, and gives 0.
Status SendBytesWithGit(link::Link& link, uint64_t bytes);
Result<uint64_t> ReceiveBytesWithGit(link::Link& link);

}  // namespace docex::remote
