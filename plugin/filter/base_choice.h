// Which version a new one is stored against.
//
// The nearest version gives the smallest summary, but if it is only on this branch, an amend or a
// squash can take it away. So a file's first edits on a branch are all stored against the trunk's
// version, at the price that each one sends the earlier ones again. Only a long-lived branch, or a
// file that the trunk lacks, moves on to a base of its own.
#pragma once

#include "plugin/filter/store/sketch_notes.h"
#include "plugin/filter/store/trunk.h"
#include "plugin/filter/store/version_store.h"
#include "plugin/git/listing.h"

namespace docex {

// The longest chain that we write. With the version on top of it, that makes 12 decodes.
inline constexpr size_t kChainLimit = 11;

// For a version whose chain is full, given the summary sizes of it and its bases, nearest first:
// how many steps down the chain to go for the new base. At least 1.
size_t StepsBack(const std::vector<uint64_t>& summary_sizes);

struct Match {
  ObjectId blob;  // Empty if there is no candidate.
  bool identical = false;
  double resemblance = 0;
};

// Makes `blob` the best match for the file that `wanted` describes, if it is nearer than `best`.
void Consider(VersionStore& store, const ObjectId& blob, const StoredHeader& wanted, Match& best);

// The versions in the recent commits of a range. It reads them when it is first asked.
class Catalog {
 public:
  Catalog(VersionStore& store, Range range) : store_(store), range_(std::move(range)) {}

  // The version nearest to the file that `wanted` describes. It prefers those of `path`, starting
  // with `staged`, the index's blob, which may be empty.
  Result<Match> Nearest(const std::string& path, const ObjectId& staged,
                        const StoredHeader& wanted);
  Result<size_t> CountVersions(const std::string& path);
  Result<bool> Holds(const ObjectId& blob);

 private:
  Status Load();
  Status LoadTracked();
  std::set<size_t> PlacesSharingAKey(const LookupKeys& keys) const;

  VersionStore& store_;
  Range range_;
  bool loaded_ = false;
  ObjectIds committed_;
  std::vector<std::pair<ObjectId, std::string>> newest_first_;
  std::map<std::string, ObjectList> by_path_;
  // Those at tracked paths, newest first.
  std::optional<std::vector<std::pair<ObjectId, LookupKeys>>> tracked_;
  // Sorted. Each is a key of those above its version's place there, which sorts quicker than a
  // pair.
  std::vector<uint64_t> places_by_key_;
};

// Chooses among the committed versions behind HEAD. What was only staged or stashed is not among
// them, so a push never has to publish it.
class BaseChooser {
 public:
  explicit BaseChooser(VersionStore& store) : store_(store) {}

  // The versions to try as the base, in order. The arguments are those of Catalog::Nearest.
  Result<std::vector<Match>> Choose(const std::string& path, const ObjectId& staged,
                                    const StoredHeader& wanted);

 private:
  Status Load();
  Result<Match> OwnBaseFor(Match nearest);

  VersionStore& store_;
  Trunk trunk_;
  std::optional<bool> on_trunk_;
  std::optional<Catalog> published_;  // The trunk's versions, as far as HEAD has them.
  std::optional<Catalog> own_;        // The others.
};

}  // namespace docex
