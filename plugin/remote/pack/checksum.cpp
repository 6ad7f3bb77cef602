#include "plugin/remote/pack/checksum.h"

#include <openssl/evp.h>

#include <algorithm>

#include "docex/wire.h"

namespace docex::remote {
namespace {

constexpr size_t kSha1Size = 20;

using Context = std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)>;

Context NewContext() {
  Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  if (!context) throw std::bad_alloc();
  return context;
}

}  // namespace

std::optional<uint32_t> PackObjectCount(ByteView pack) {
  if (pack.size() < kPackHeaderSize) return std::nullopt;
  uint32_t count = 0;
  for (const uint8_t byte : pack.first(kPackHeaderSize).last(sizeof count)) {
    count = count << 8 | byte;
  }
  return count;
}

PackChecksum::PackChecksum(size_t size) : size_(size), context_(NewContext()) {
  EVP_DigestInit_ex(context_.get(), size == kSha1Size ? EVP_sha1() : EVP_sha256(), nullptr);
}

void PackChecksum::Update(ByteView bytes) {
  EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size());
}

Bytes PackChecksum::Value() const {
  const Context copy = NewContext();
  EVP_MD_CTX_copy_ex(copy.get(), context_.get());
  Bytes checksum(EVP_MAX_MD_SIZE);
  EVP_DigestFinal_ex(copy.get(), checksum.data(), nullptr);
  checksum.resize(size_);
  return checksum;
}

// We cannot wait for the pipe to close: a daemon that a pre-push hook started inherits git's end of
// it. But nothing follows a pack, so it is whole when a read ends in the hash of all that came
// before.
Result<bool> CopyPack(StreamReader& in, size_t id_size, const Sink& out) {
  PackChecksum checksum(id_size);
  Bytes tail;
  for (uint64_t size = 0;;) {
    DOCEX_ASSIGN(const ByteView piece, in.Peek());
    if (piece.empty()) return false;
    DOCEX_TRY(out(piece));
    PutBytes(tail, piece);
    size += piece.size();
    in.Skip(piece.size());
    const size_t body_size = tail.size() - std::min(tail.size(), id_size);
    checksum.Update({tail.data(), body_size});
    tail.erase(tail.begin(), tail.begin() + body_size);
    if (size >= kPackHeaderSize + id_size && checksum.Value() == tail) return true;
  }
}

}  // namespace docex::remote
