#include "plugin/git/loose_blobs.h"

#include <fmt/core.h>
#include <openssl/evp.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "docex/wire.h"
#include "plugin/git/blob_starts.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// Below this, git is as quick as we are.
constexpr size_t kLeastWritten = 4 << 10;
// Fifty packs set off `git gc --auto`, so a pack has to hold many blobs, or several large ones.
constexpr size_t kManyBlobs = 100;
constexpr size_t kSeveralBlobs = 8;
constexpr uint64_t kManyBytes = 32 << 20;

std::string ObjectHeader(ByteView blob) { return fmt::format("blob {}{}", blob.size(), '\0'); }

// A zlib stream (RFC 1950) of stored blocks (RFC 1951, 3.2.4).
Bytes StoredStream(ByteView header, ByteView content) {
  constexpr size_t kMaxBlock = 0xffff;
  Bytes stream{0x78, 0x01};
  stream.reserve(header.size() + content.size() + content.size() / 8192 + 32);
  uLong checksum = adler32(0, nullptr, 0);
  const auto put_block = [&](ByteView block, bool last) {
    stream.push_back(last ? 1 : 0);
    PutFixed(stream, block.size(), 2);
    PutFixed(stream, ~block.size(), 2);
    PutBytes(stream, block);
    checksum = adler32(checksum, block.data(), block.size());
  };
  put_block(header, content.empty());
  while (!content.empty()) {
    const size_t size = std::min(content.size(), kMaxBlock);
    put_block(content.first(size), size == content.size());
    content = content.subspan(size);
  }
  for (int shift = 24; shift >= 0; shift -= 8) stream.push_back(checksum >> shift & 0xff);
  return stream;
}

}  // namespace

ObjectId IdOfBlob(const Repository& repository, ByteView blob) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> hash(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  const EVP_MD* algorithm = repository.object_format() == "sha1" ? EVP_sha1() : EVP_sha256();
  const std::string header = ObjectHeader(blob);
  std::array<uint8_t, EVP_MAX_MD_SIZE> id{};
  unsigned size = 0;
  const bool hashed = hash && EVP_DigestInit_ex(hash.get(), algorithm, nullptr) == 1 &&
                      EVP_DigestUpdate(hash.get(), header.data(), header.size()) == 1 &&
                      EVP_DigestUpdate(hash.get(), blob.data(), blob.size()) == 1 &&
                      EVP_DigestFinal_ex(hash.get(), id.data(), &size) == 1;
  return hashed ? ObjectId::FromBytes(ByteView(id).first(size)) : ObjectId();
}

void WriteUndeflated(const Repository& repository, const ObjectId& id, ByteView blob) {
  // By default git does not sync a loose object. Whoever asks for more gets it from git itself, and
  // so does a repository that maps each object to a second kind of id.
  if (id.empty() || blob.size() < kLeastWritten || repository.Config("core.fsync") ||
      repository.ConfigFlag("core.fsyncobjectfiles").value_or(false) ||
      repository.Config("extensions.compatobjectformat")) {
    return;
  }
  const std::string path = LoosePath(repository.objects_dir(), id);
  if (Exists(path) || !MakeDirectories(path.substr(0, path.rfind('/'))).ok()) return;
  Result<Output> file = Output::Create(path, Output::Durability::kCache);
  if (!file.ok() || !file->Write(StoredStream(AsBytes(ObjectHeader(blob)), blob)).ok()) return;
  struct stat written {};
  if (file->Commit().ok() && stat(path.c_str(), &written) == 0) {
    chmod(path.c_str(), written.st_mode & 0444);
  }
}

void PackUndeflated(const Repository& repository, const ObjectIds& blobs) {
  if (blobs.size() < kSeveralBlobs) return;
  ObjectIds loose;
  uint64_t bytes = 0;
  for (const ObjectId& id : blobs) {
    struct stat file {};
    if (stat(LoosePath(repository.objects_dir(), id).c_str(), &file) != 0) continue;
    if (static_cast<size_t>(file.st_size) < kLeastWritten) continue;
    loose.insert(id);
    bytes += file.st_size;
  }
  if (loose.size() < (bytes < kManyBytes ? kManyBlobs : kSeveralBlobs)) return;
  // For a moment the blobs are there twice, and the command that we serve needs the disk more.
  if (!CheckRoomIn(repository.objects_dir(), 2 * bytes, "").ok()) return;
  const Git& git = repository.git();
  const Result<std::string> packed =
      git.Run({"pack-objects", "--quiet", "--non-empty", "--incremental", "--window=0",
               "--compression=0", repository.objects_dir() + "/pack/pack"},
              Lines(loose));
  if (!packed.ok()) return;
  // Not `git prune-packed`, which also removes folders that a writer may be about to use.
  for (const ObjectId& id : loose) unlink(LoosePath(repository.objects_dir(), id).c_str());
}

}  // namespace docex
