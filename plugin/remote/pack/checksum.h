// The hash with which a pack ends (gitformat-pack), and finding that end in a stream.
#pragma once

#include <memory>

#include "plugin/io/stream.h"

struct evp_md_ctx_st;

namespace docex::remote {

// "PACK", the version, and the object count with its highest byte first.
inline constexpr size_t kPackHeaderSize = 12;

// What the header at the start of `pack` says, if all of it is there.
std::optional<uint32_t> PackObjectCount(ByteView pack);

class PackChecksum {
 public:
  // `size` is that of an object's id in bytes, which tells SHA-1 from SHA-256.
  explicit PackChecksum(size_t size);

  void Update(ByteView bytes);
  // Of the bytes so far. More may follow.
  Bytes Value() const;

 private:
  size_t size_;
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

// Copies a pack from a writer that then waits for an answer. Returns false if the input ends first.
Result<bool> CopyPack(StreamReader& in, size_t id_size, const Sink& out);

}  // namespace docex::remote
