#include "plugin/git/object_store.h"

#include "plugin/io/spool.h"
#include "plugin/io/stream.h"

namespace docex {
namespace {

// Past this, starting a `git cat-file` that streams costs less than inflating the blob in memory.
constexpr uint64_t kSmallBlob = 256 << 10;

}  // namespace

Result<bool> ObjectStore::Has(const ObjectId& id) {
  DOCEX_ASSIGN(const Description object, Describe(id));
  return !object.type.empty();
}

Result<std::optional<uint64_t>> ObjectStore::BlobSize(const ObjectId& id) {
  DOCEX_ASSIGN(const Description object, Describe(id));
  return object.type == "blob" ? std::optional(object.size) : std::nullopt;
}

Result<bool> ObjectStore::HasBlob(const ObjectId& id) {
  DOCEX_ASSIGN(const Description object, Describe(id));
  return object.type == "blob";
}

Result<bool> ObjectStore::HasTag(const ObjectId& id) {
  DOCEX_ASSIGN(const Description object, Describe(id));
  return object.type == "tag";
}

Result<uint64_t> ObjectStore::RequireSize(const ObjectId& id) {
  DOCEX_ASSIGN(const std::optional<uint64_t> size, BlobSize(id));
  if (!size) return Error{Fault::kIo, "this repository does not have blob " + id.hex()};
  return *size;
}

Result<Process> ObjectStore::Stream(const ObjectId& id) const {
  // git streams a packed blob only above this threshold.
  return Process::Start(git_.Prepare({"-c", "core.bigFileThreshold=1", "cat-file", "blob", id}));
}

Result<Input> ObjectStore::Load(const ObjectId& id, const std::string& spool_directory) {
  DOCEX_ASSIGN(const uint64_t whole, RequireSize(id));
  if (whole <= kSmallBlob) {
    DOCEX_ASSIGN(Bytes content, ReadSmall(id));
    return Input(std::move(content));
  }
  DOCEX_ASSIGN(Process reader, Stream(id));
  Spool spool(spool_directory);
  DOCEX_TRY(ReadAll(reader.output().get(), spool.sink(), "git cat-file"));
  if (reader.Wait() != 0) return Error{Fault::kIo, "git cannot read blob " + id.hex()};
  return spool.Finish();
}

Result<Bytes> ObjectStore::Peek(const ObjectId& id, size_t size) {
  DOCEX_ASSIGN(const uint64_t whole, RequireSize(id));
  if (whole <= kSmallBlob) return ReadSmall(id);
  DOCEX_ASSIGN(Process reader, Stream(id));

  Bytes start;
  StreamReader in(reader.output().get(), "git cat-file");
  DOCEX_TRY(in.Copy(std::min<uint64_t>(size, whole), AppendTo(start)));
  reader.Terminate();
  return start;
}

}  // namespace docex
