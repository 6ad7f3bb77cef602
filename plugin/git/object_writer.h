// The one way by which docex writes git objects. It has two back ends:
//   - git itself, which gets the objects as a pack. That suits every repository.
//   - A loose file, for what `git add` writes once for each file, where starting git for each
//     would take longer than all the rest. docs/architecture.md has the measurement.
#pragma once

#include <span>

#include "plugin/git/pack_format.h"
#include "plugin/git/repository.h"

namespace docex {

// For a smaller blob, git is as quick as we are.
inline constexpr size_t kLeastWrittenAhead = 4 << 10;

struct NewObject {
  ObjectType type;
  ByteView content;
};

class ObjectWriter {
 public:
  // Through git, and on the disk when a method returns, so that a ref may point there.
  // `object_format` is the repository's: "sha1" or "sha256".
  static ObjectWriter Synced(Git git, const std::string& object_format);
  static ObjectWriter Synced(const Repository& repository);
  // Through git, neither synced nor compressed, for a throwaway repository.
  static ObjectWriter Throwaway(Git git, const std::string& object_format = "sha1");
  // For content that zlib cannot shrink. It is as durable as what git writes with the repository's
  // settings, and goes through git where those ask for more than a loose file.
  static ObjectWriter Quick(Repository& repository);

  ObjectId IdOf(ObjectType type, ByteView content) const;
  Result<ObjectId> Write(ObjectType type, ByteView content) const;
  // Many objects, with at most one process.
  Status WriteAll(std::span<const NewObject> objects) const;
  // Only writes the loose file, if it can: for a blob that git is about to store. Git then finds
  // that it has the blob, and does not deflate it in vain. Returns the id.
  ObjectId WriteAhead(ByteView blob) const;

 private:
  ObjectWriter(Git git, const std::string& object_format, Words options)
      : git_(std::move(git)), sha256_(object_format == "sha256"), options_(std::move(options)) {}
  Status HandToGit(std::span<const NewObject> objects) const;
  bool WriteUnlessKnown(const ObjectId& id, const NewObject& object) const;
  bool WriteLoose(const ObjectId& id, const NewObject& object) const;

  Git git_;
  bool sha256_;
  bool may_leave_packs_ = false;
  Words options_;                   // For the git that unpacks.
  Repository* loose_in_ = nullptr;  // Null if all goes through git.
};

ObjectId IdOfBlob(const Repository& repository, ByteView blob);

// A commit as the user would make it: git gives it their name, the time and, if asked, a signature.
Result<ObjectId> CommitAsUser(const Git& git, const ObjectId& tree, const ObjectList& parents,
                              std::string_view message, bool sign);
// Unlike `git commit`, CommitAsUser does not heed this setting by itself.
bool SignsCommits(const Repository& repository);

}  // namespace docex
