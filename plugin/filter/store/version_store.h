// The stored versions of a repository: what each needs, and its content.
#pragma once

#include "plugin/filter/format/stored_blob.h"
#include "plugin/filter/store/cache.h"
#include "plugin/filter/store/fetch.h"
#include "plugin/filter/store/places.h"
#include "plugin/filter/store/recent_versions.h"
#include "plugin/filter/store/settings.h"
#include "plugin/filter/store/sketch_notes.h"
#include "plugin/io/spool.h"

namespace docex {

// The bases and parts that a stored blob needs. A missing base may need parts that are not listed.
struct Needs {
  ObjectIds present;
  ObjectIds missing;
};

enum class BlobKind {
  kAbsent,   // Not in this clone.
  kPlain,    // Not in our format, so it is a file's content as it is.
  kStored,   // In our format, with a header that we can read.
  kNewer,    // In the format of a later docex.
  kDamaged,  // In our format, with a header that no docex wrote.
};

// What the first bytes of a blob tell.
struct BlobInfo {
  BlobKind kind = BlobKind::kAbsent;
  const StoredHeader* header = nullptr;  // For kStored. Valid while the VersionStore lives.
  Status readable;                       // For kNewer and kDamaged, it fails and says why.
};

class VersionStore {
 public:
  // For the repository that we were started in.
  static Result<std::unique_ptr<VersionStore>> Open();
  VersionStore(Repository repository, const Settings& settings);

  Repository& repository() { return repository_; }
  const Git& git() const { return repository_.git(); }
  const Settings& settings() const { return settings_; }
  Cache& cache() { return cache_; }
  SketchNotes& sketches() { return sketches_; }
  BlobFetcher& fetcher() { return fetcher_; }
  bool is_read_only() const { return read_only_; }
  // On the repository's disk, which has room for its files where /tmp may not.
  std::string SpoolDirectory() const { return read_only_ ? "" : repository_.common_dir(); }
  Spool NewSpool() const { return Spool(SpoolDirectory()); }

  // For a checkout. Bases are then kept in `recent`, which other stores may share. A work tree's
  // first checkout also leaves the cache alone, which would get a copy of most of its files.
  void PrepareCheckout(std::shared_ptr<RecentVersions> recent);

  Result<Input> Load(const ObjectId& blob);
  // Fails only if the repository cannot be read.
  Result<BlobInfo> Examine(const ObjectId& blob);
  // As Examine, but it also fails for a blob that is newer or damaged.
  Result<BlobInfo> ExamineReadable(const ObjectId& blob);
  // For a search that passes over all else: null unless the blob is known to be kStored.
  const StoredHeader* FindHeader(const ObjectId& blob);

  // The scheme of its own summary. kWhole if that cannot be told.
  Scheme SchemeOf(const ObjectId& blob);
  // The work that the summaries of these blobs claim, together.
  uint64_t WorkOf(const ObjectList& chain);

  Result<Needs> NeedsOf(const StoredHeader& header);
  // False for a damaged blob, which no fetch would mend.
  bool LacksBases(const ObjectId& blob);
  // Fetches and keeps what these need, in two requests at most: bases, then the parts of those.
  // What no remote has stays missing.
  Status FetchNeeds(const std::vector<const StoredHeader*>& headers);
  // Fails, saying how to repair it, if something is missing.
  Status RequireComplete(const Needs& needs) const;

  // The file that `blob` stands for, checked against its digest. Fetches what it needs.
  Result<Input> Rebuild(const StoredBlob& blob);
  // As Rebuild. A blob that is not in our format is its own content.
  Result<Input> ContentOf(const ObjectId& blob);
  // One step of that, given the base's content. It uses no cache and fetches nothing.
  Result<Input> Decode(const StoredBlob& blob, ByteView base);
  Result<StoredBlob> LoadStored(const ObjectId& blob);

 private:
  Result<Input> DecodeChain(const StoredBlob& blob);
  Result<std::optional<Rebuilder>> StartAt(const ObjectId& base);
  Status AddLink(const StoredBlob& blob, Rebuilder& rebuilder, RecentVersions* recent);
  Result<Input> JoinParts(const StoredHeader& header);

  Repository repository_;
  Settings settings_;
  Cache cache_;
  SketchNotes sketches_;
  BlobFetcher fetcher_;
  bool read_only_;
  bool fills_cache_ = true;
  std::shared_ptr<RecentVersions> recent_;
  std::map<ObjectId, StoredHeader> headers_;
  std::map<ObjectId, uint64_t> work_;
  ObjectIds plain_;  // Blobs that are not in our format.
};

}  // namespace docex
