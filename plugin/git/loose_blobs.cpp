#include "plugin/git/loose_blobs.h"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>

#include "docex/wire.h"
#include "plugin/git/blob_starts.h"
#include "plugin/git/object_hash.h"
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
  ObjectHash hash(repository.object_format() == "sha256");
  return ObjectId::FromBytes(hash.Add(AsBytes(ObjectHeader(blob))).Add(blob).Value());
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
  if (file->Commit().ok()) os::SetMode(path, os::InfoOf(path).mode & 0444);
}

void PackUndeflated(const Repository& repository, const ObjectIds& blobs) {
  if (blobs.size() < kSeveralBlobs) return;
  ObjectIds loose;
  uint64_t bytes = 0;
  for (const ObjectId& id : blobs) {
    const uint64_t size = os::InfoOf(LoosePath(repository.objects_dir(), id)).size;
    if (size < kLeastWritten) continue;
    loose.insert(id);
    bytes += size;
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
  for (const ObjectId& id : loose) os::RemoveFile(LoosePath(repository.objects_dir(), id));
}

}  // namespace docex
