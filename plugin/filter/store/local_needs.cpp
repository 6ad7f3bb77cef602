#include "plugin/filter/store/local_needs.h"

#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/needs.h"
#include "plugin/filter/store/trunk.h"

namespace docex {

namespace {

// The ids on those lines of a note that start with `mark`.
ObjectIds IdsAfter(std::string_view mark, std::string_view note) {
  ObjectIds ids;
  for (const std::string_view line : Split(note, '\n')) {
    if (line.starts_with(mark))
      ids.insert(ObjectId::Parse(line.substr(mark.size())).value_or(ObjectId()));
  }
  return Existing(std::move(ids));
}

}  // namespace

// The note has the tips that were seen to, and after a '?' each need that was absent then.
Status KeepLocalNeeds(VersionStore& store) {
  constexpr const char* kNote = "local-tips";
  Repository& repository = store.repository();
  DOCEX_ASSIGN(const std::string tips, store.git().Run({"rev-parse", "--branches", "--tags"}));
  const std::string note = ReadNote(repository, kNote);
  if (tips == note) return {};

  Range unseen;
  DOCEX_ASSIGN(unseen.exclude, repository.objects().Present(IdsAfter("", note)));
  DOCEX_ASSIGN(const Trunk trunk, FindTrunk(repository));
  if (!trunk.tip.empty()) unseen.exclude.insert(trunk.tip);
  unseen.include = Difference(IdsAfter("", tips), unseen.exclude);
  DOCEX_ASSIGN(const Census census, TakeCensus(store, store.git(), unseen));
  NeededBlobs needs = AllNeeds(census);
  for (const ObjectId& blob : IdsAfter("?", note)) needs.try_emplace(blob);
  AddPartsOfBases(store, needs);
  DOCEX_ASSIGN(const ObjectIds present, repository.objects().Present(IdsOf(needs)));
  DOCEX_TRY(Keep(repository, present));
  const std::string now = tips + Lines(Difference(IdsOf(needs), present), "?");
  if (now != note) WriteNote(repository, kNote, now);
  return {};
}

}  // namespace docex
