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

Result<ObjectIds> ObjectStore::Present(const ObjectIds& ids) {
  ObjectIds present;
  for (const ObjectId& id : ids) {
    DOCEX_ASSIGN(const bool has, Has(id));
    if (has) present.insert(present.end(), id);
  }
  return present;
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

Result<Folder> ObjectStore::ReadFolder(const ObjectId& tree) {
  if (tree.empty()) return Folder();
  if (const std::optional<Bytes> loose = starts_.ReadLooseTree(tree)) {
    return DecodeTree(tree, AsText(*loose));
  }
  // As in ReadWhole, libgit2 must not meet a damaged one.
  if (starts_.IsOnlyLoose(tree)) {
    DOCEX_ASSIGN(const std::string from_git, git_.Run({"cat-file", "tree", tree}));
    return DecodeTree(tree, from_git);
  }
  DOCEX_ASSIGN(const Bytes content, ReadSmall(tree));
  return DecodeTree(tree, AsText(content));
}

void ObjectStore::ClosePacks() {
  starts_.ClosePacks();
  large_reader_.reset();
}

// git streams a packed blob only above this threshold.
Git ObjectStore::Streaming() const {
  Invocation base = git_.Prepare({"-c", "core.bigFileThreshold=1"});
  base.arguments.erase(base.arguments.begin());
  return Git(std::move(base));
}

// libgit2 1.5 never returns from a loose object that is cut short, as a crash can leave one.
Result<Bytes> ObjectStore::ReadWhole(const ObjectId& id, uint64_t size) {
  if (!starts_.IsOnlyLoose(id)) return ReadSmall(id);
  // Asking for more makes it read to the stream's checksum.
  std::optional<Bytes> content = starts_.Read(id, size + 1);
  if (content && content->size() == size) return *std::move(content);
  DOCEX_ASSIGN(const std::string from_git, git_.Run({"cat-file", "blob", id}));
  return Bytes(from_git.begin(), from_git.end());
}

Result<Input> ObjectStore::Load(const ObjectId& id, const std::string& spool_directory) {
  DOCEX_ASSIGN(const std::optional<uint64_t> whole, BlobSize(id));
  if (!whole) return Error{Fault::kIo, "this repository does not have blob " + id.hex()};
  if (*whole <= kSmallBlob) {
    DOCEX_ASSIGN(Bytes content, ReadWhole(id, *whole));
    return Input(std::move(content));
  }
  if (!large_reader_) large_reader_.emplace(Streaming());
  Spool spool(spool_directory);
  const Result<std::optional<ObjectInfo>> read = large_reader_->Read(id, spool.sink());
  if (read.ok() && *read) return spool.Finish();
  large_reader_.reset();
  if (!read.ok()) return read.error().About("blob " + id.hex());
  return Error{Fault::kIo, "git cannot read blob " + id.hex()};
}

Result<std::optional<Bytes>> ObjectStore::Peek(const ObjectId& id, size_t size) {
  if (std::optional<Bytes> start = starts_.Read(id, size)) return start;
  DOCEX_ASSIGN(const std::optional<uint64_t> whole, BlobSize(id));
  if (!whole) return std::optional<Bytes>();
  size = std::min<uint64_t>(size, *whole);
  if (*whole <= kSmallBlob) {
    DOCEX_ASSIGN(Bytes content, ReadWhole(id, *whole));
    content.resize(size);
    return std::optional(std::move(content));
  }
  // A long-lived git would send all of it.
  DOCEX_ASSIGN(Process reader, Process::Start(Streaming().Prepare({"cat-file", "blob", id})));

  Bytes start;
  StreamReader in(reader.output().get(), "git cat-file");
  DOCEX_TRY(in.Copy(size, AppendTo(start)));
  reader.Terminate();
  return std::optional(std::move(start));
}

}  // namespace docex
