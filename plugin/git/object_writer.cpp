#include "plugin/git/object_writer.h"

#include <fmt/core.h>

#include <array>

#include "plugin/git/object_hash.h"
#include "plugin/git/running_command.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// As git does for a fetch: fewer objects than this are kept loose, and not as a pack of their own.
constexpr size_t kLeastPackedObjects = 100;
constexpr const char* kUncompressed = "core.looseCompression=0";

std::string ObjectHeader(const NewObject& object) {
  constexpr std::array kNames{"commit", "tree", "blob", "tag"};
  return fmt::format("{} {}{}", kNames.at(static_cast<size_t>(object.type) - 1),
                     object.content.size(), '\0');
}

ObjectId HashOf(const NewObject& object, bool sha256) {
  return ObjectId::FromBytes(
      ObjectHash(sha256).Add(AsBytes(ObjectHeader(object))).Add(object.content).Value());
}

Status WritePack(std::span<const NewObject> objects, Squeeze squeeze, bool sha256,
                 const Sink& out) {
  ObjectHash checksum(sha256);
  const Sink hashed = [&](ByteView piece) {
    checksum.Add(piece);
    return out(piece);
  };
  DOCEX_TRY(hashed(PackHeader(objects.size())));
  for (const auto& [type, content] : objects) {
    DOCEX_TRY(hashed(PackEntryHeader(type, content.size())));
    DOCEX_TRY(Deflate({content}, squeeze, hashed));
  }
  return out(checksum.Value());
}

}  // namespace

ObjectWriter ObjectWriter::Synced(Git git, const std::string& object_format) {
  const char* sync = IsGitAtLeast(2, 36) ? "core.fsync=objects" : "core.fsyncObjectFiles=true";
  ObjectWriter writer(std::move(git), object_format, {"-c", sync});
  writer.may_leave_packs_ = true;
  return writer;
}

ObjectWriter ObjectWriter::Synced(const Repository& repository) {
  return Synced(repository.git(), repository.object_format());
}

ObjectWriter ObjectWriter::Throwaway(Git git, const std::string& object_format) {
  return {std::move(git), object_format, {"-c", "core.fsync=none", "-c", kUncompressed}};
}

ObjectWriter ObjectWriter::Quick(Repository& repository) {
  ObjectWriter writer(repository.git(), repository.object_format(), {"-c", kUncompressed});
  // By default git does not sync a loose object. Whoever asks for more gets it from git itself, and
  // so does a repository that maps each object to a second kind of id.
  if (!repository.Config("core.fsync") &&
      !repository.ConfigFlag("core.fsyncobjectfiles").value_or(false) &&
      !repository.Config("extensions.compatobjectformat")) {
    writer.loose_in_ = &repository;
  }
  return writer;
}

ObjectId ObjectWriter::IdOf(ObjectType type, ByteView content) const {
  return HashOf({type, content}, sha256_);
}

Result<ObjectId> ObjectWriter::Write(ObjectType type, ByteView content) const {
  const NewObject object{type, content};
  ObjectId id = IdOf(type, content);
  if (!WriteUnlessKnown(id, object)) DOCEX_TRY(HandToGit({&object, 1}));
  return id;
}

Status ObjectWriter::WriteAll(std::span<const NewObject> objects) const {
  if (loose_in_ == nullptr) return HandToGit(objects);
  std::vector<NewObject> left;
  for (const NewObject& object : objects) {
    if (!WriteUnlessKnown(IdOf(object.type, object.content), object)) left.push_back(object);
  }
  return HandToGit(left);
}

// What this leaves goes to git. For an object that it has, git only renews the date, which keeps
// that from `git gc`. It also knows best what to say about a disk that refuses.
bool ObjectWriter::WriteUnlessKnown(const ObjectId& id, const NewObject& object) const {
  if (loose_in_ == nullptr) return false;
  // A second copy of a tree is too small to be worth the question.
  if (object.type == ObjectType::kBlob) {
    if (const Result<bool> has = loose_in_->objects().Has(id); !has.ok() || *has) return false;
  }
  return WriteLoose(id, object);
}

Status ObjectWriter::HandToGit(std::span<const NewObject> objects) const {
  if (objects.empty()) return {};
  const bool stays_packed = may_leave_packs_ && objects.size() >= kLeastPackedObjects;
  Words command = options_;
  command.insert(command.end(),
                 {stays_packed ? "index-pack" : "unpack-objects", stays_packed ? "--stdin" : "-q"});
  Invocation invocation = git_.Prepare(command);
  invocation.errors = Invocation::Stream::kPipe;
  DOCEX_ASSIGN(Process git, Process::Start(invocation));
  // Git compresses what it unpacks by itself.
  Status sent =
      WritePack(objects, stays_packed ? Squeeze::kQuick : Squeeze::kNone, sha256_,
                [&](ByteView piece) { return docex::WriteAll(git.input().get(), piece, "git"); });
  Bytes errors;
  DOCEX_TRY(git.Communicate({}, Discard, AppendTo(errors)));
  if (git.Wait() == 0) return sent;
  return Error{Fault::kIo, "cannot store new objects: " + FirstLine(AsText(errors))};
}

ObjectId ObjectWriter::WriteAhead(ByteView blob) const {
  ObjectId id = IdOf(ObjectType::kBlob, blob);
  if (blob.size() >= kLeastWrittenAhead) WriteLoose(id, {ObjectType::kBlob, blob});
  return id;
}

bool ObjectWriter::WriteLoose(const ObjectId& id, const NewObject& object) const {
  if (loose_in_ == nullptr) return false;
  const std::string path = LoosePath(loose_in_->objects_dir(), id);
  if (Exists(path) || !MakeDirectories(path.substr(0, path.rfind('/'))).ok()) return false;
  Result<Output> file = Output::Create(path, Output::Durability::kCache);
  if (!file.ok() ||
      !Deflate({AsBytes(ObjectHeader(object)), object.content}, Squeeze::kNone, file->sink())
           .ok() ||
      !file->Commit().ok()) {
    return false;
  }
  os::SetMode(path, os::InfoOf(path).mode & 0444);
  return true;
}

ObjectId IdOfBlob(const Repository& repository, ByteView blob) {
  return HashOf({ObjectType::kBlob, blob}, repository.object_format() == "sha256");
}

Result<ObjectId> CommitAsUser(const Git& git, const ObjectId& tree, const ObjectList& parents,
                              std::string_view message, bool sign) {
  Words command{"commit-tree", sign ? "--gpg-sign" : "--no-gpg-sign", tree};
  for (const ObjectId& parent : parents) command.insert(command.end(), {"-p", parent});
  return git.RunForId(command, message);
}

bool SignsCommits(const Repository& repository) {
  return repository.ConfigFlag("commit.gpgsign").value_or(false);
}

}  // namespace docex
