#include "plugin/git_docex/called_by_git/bystander.h"

#include <fmt/core.h>

#include "plugin/filter/store/places.h"
#include "plugin/git/listing.h"

namespace docex {
namespace {

// Every push on this machine pays for this look, so it does not read a long history to its end.
constexpr const char* kRecent = "--max-count=1000";

Result<bool> MayTrackFiles(Repository& repository, const Range& range) {
  // With no checkout, a partial clone may lack the attributes themselves.
  const bool blind = repository.is_partial() && !Exists(repository.index_file());
  DOCEX_ASSIGN(const ObjectIds trees,
               blind ? ListAbsentTrees(repository.git(), range) : ObjectIds());
  if (!trees.empty()) return true;
  bool tracks = false;
  DOCEX_TRY(WalkBlobs(repository.git(), range, [&](const FoundBlob& blob) -> Result<bool> {
    if (blob.path.ends_with(".gitattributes")) {
      DOCEX_ASSIGN(const bool is_blob, repository.objects().HasBlob(blob.id));
      DOCEX_ASSIGN(const Input text, is_blob ? repository.objects().Load(blob.id, "") : Input());
      tracks = AsText(text.view()).find(fmt::format("filter={}", kDriverName)) != std::string::npos;
    }
    tracks |= blind && blob.absent;
    return !tracks;
  }));
  return tracks;
}

}  // namespace

Result<bool> IsBystander(Repository& repository, const std::vector<RefUpdate>& updates) {
  DOCEX_ASSIGN(
      const std::string refs,
      repository.git().Run({"for-each-ref", "--count=1", kKeepRef, kBaseBranchRef, kFirstBasesRef,
                            fmt::format("refs/remotes/**/{}", kBaseBranch)}));
  if (!refs.empty()) return false;
  DOCEX_ASSIGN(const ObjectId head, Resolve(repository.git(), "HEAD"));
  ObjectIds tips{head};
  for (const RefUpdate& update : updates) tips.insert(update.local_id);
  tips = Existing(std::move(tips));
  for (const char* option : {kRecent, "--no-walk"}) {
    DOCEX_ASSIGN(const bool tracks,
                 tips.empty() ? false : MayTrackFiles(repository, {tips, {}, {option}}));
    if (tracks) return false;
  }
  return true;
}

}  // namespace docex
