#include "plugin/git/object_store.h"

#include "plugin/io/spool.h"
#include "plugin/io/stream.h"

namespace docex {
namespace {

// Up to this, reading a blob in memory takes about as long as starting a process would.
constexpr uint64_t kSmallBlob = 4 << 20;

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

// git streams a packed blob only above this threshold.
Git ObjectStore::Streaming() const {
  Invocation base = git_.Prepare({"-c", "core.bigFileThreshold=1"});
  base.arguments.erase(base.arguments.begin());
  return Git(std::move(base));
}

Result<Input> ObjectStore::Load(const ObjectId& id, const std::string& spool_directory) {
  DOCEX_ASSIGN(const uint64_t whole, RequireSize(id));
  if (whole <= kSmallBlob) {
    DOCEX_ASSIGN(Bytes content, ReadSmall(id));
    return Input(std::move(content));
  }
  if (!large_reader_) {
    DOCEX_ASSIGN(ObjectReader reader, ObjectReader::Start(Streaming()));
    large_reader_.emplace(std::move(reader));
  }
  Spool spool(spool_directory);
  const Result<std::optional<ObjectInfo>> read = large_reader_->Read(id, spool.sink());
  if (read.ok() && *read) return spool.Finish();
  large_reader_.reset();
  if (!read.ok()) return read.error().About("blob " + id.hex());
  return Error{Fault::kIo, "git cannot read blob " + id.hex()};
}

Result<Bytes> ObjectStore::Peek(const ObjectId& id, size_t size) {
  DOCEX_ASSIGN(const uint64_t whole, RequireSize(id));
  if (whole <= size && whole <= kSmallBlob) return ReadSmall(id);
  if (std::optional<Bytes> start = ReadStart(id, std::min<uint64_t>(size, whole))) {
    return *std::move(start);
  }
  if (whole <= kSmallBlob) {
    DOCEX_ASSIGN(Bytes content, ReadSmall(id));
    content.resize(size);
    return content;
  }
  // A long-lived git would send all of it.
  DOCEX_ASSIGN(Process reader, Process::Start(Streaming().Prepare({"cat-file", "blob", id})));

  Bytes start;
  StreamReader in(reader.output().get(), "git cat-file");
  DOCEX_TRY(in.Copy(std::min<uint64_t>(size, whole), AppendTo(start)));
  reader.Terminate();
  return start;
}

}  // namespace docex
