#include "plugin/remote/pack/checksum.h"

#include <algorithm>

#include "docex/wire.h"

namespace docex::remote {

std::optional<uint32_t> PackObjectCount(ByteView pack) {
  if (pack.size() < kPackHeaderSize) return std::nullopt;
  uint32_t count = 0;
  for (const uint8_t byte : pack.first(kPackHeaderSize).last(sizeof count)) {
    count = count << 8 | byte;
  }
  return count;
}

// We cannot wait for the pipe to close: a daemon that a pre-push hook started inherits git's end of
// it. But nothing follows a pack, so it is whole when a read ends in the hash of all that came
// before.
Result<bool> CopyPack(StreamReader& in, size_t id_size, const Sink& out) {
  ObjectHash checksum = PackChecksum(id_size);
  Bytes tail;
  for (uint64_t size = 0;;) {
    DOCEX_ASSIGN(const ByteView piece, in.Peek());
    if (piece.empty()) return false;
    DOCEX_TRY(out(piece));
    PutBytes(tail, piece);
    size += piece.size();
    in.Skip(piece.size());
    const size_t body_size = tail.size() - std::min(tail.size(), id_size);
    checksum.Add({tail.data(), body_size});
    tail.erase(tail.begin(), tail.begin() + body_size);
    if (size >= kPackHeaderSize + id_size && checksum.Value() == tail) return true;
  }
}

}  // namespace docex::remote
