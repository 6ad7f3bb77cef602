#include "plugin/remote/opening.h"

#include "docex/wire.h"

namespace docex::remote {
namespace {

constexpr int kNewestGitProtocol = 2;

}  // namespace

Bytes EncodeFetchOpening(const FetchOpening& opening) {
  Bytes message;
  PutVarint(message, opening.git_protocol);
  PutVarint(message, opening.receiver_is_empty ? 1 : 0);
  PutVarint(message, opening.min_blob_size);
  return message;
}

std::optional<FetchOpening> DecodeFetchOpening(ByteView message) {
  ByteReader in(message);
  const uint8_t git_protocol = in.Byte();
  const uint8_t empty = in.Byte();
  const uint64_t min_blob_size = in.Varint();
  if (!in.finished() || git_protocol > kNewestGitProtocol || empty > 1) return std::nullopt;
  return FetchOpening{git_protocol, empty == 1, min_blob_size};
}

Bytes EncodePushOpening(uint64_t max_total_size) {
  Bytes message;
  PutVarint(message, max_total_size);
  return message;
}

std::optional<uint64_t> DecodePushOpening(ByteView message) {
  ByteReader in(message);
  const uint64_t max_total_size = in.Varint();
  return in.finished() ? std::optional(max_total_size) : std::nullopt;
}

Status SendBytesWithGit(link::Link& link, uint64_t bytes) {
  if (link.version() == 1) return {};
  Bytes message;
  PutVarint(message, bytes);
  return link.SendNow(message);
}

Result<uint64_t> ReceiveBytesWithGit(link::Link& link) {
  if (link.version() == 1) return uint64_t{0};
  DOCEX_ASSIGN(const Bytes message, link.Receive(kMaxOpeningSize));
  ByteReader in(message);
  const uint64_t bytes = in.Varint();
  if (!in.finished()) return link.Violation("a number that makes no sense");
  return bytes;
}

}  // namespace docex::remote
