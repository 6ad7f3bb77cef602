#include "plugin/git_docex/upkeep/unconverted.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/census.h"
#include "plugin/filter/store/tracked_paths.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/tracked_files.h"

namespace docex {

// Where the branch has changed a file, or whether it is tracked, the branch wins.
Result<std::vector<Entry>> ListTrackedAfterMerge(VersionStore& store, const ObjectId& trunk,
                                                 const ObjectId& commit) {
  const Repository& repository = store.repository();
  const Result<ObjectId> common = store.git().RunForId({"merge-base", trunk, commit});
  // With nothing to merge, or nothing in common, the commit stands for itself.
  const ObjectId start = common.ok() ? *common : commit;
  const ObjectId& onto = start == commit ? commit : trunk;
  DOCEX_ASSIGN(const std::vector<Entry> theirs, ListTree(store.git(), onto));
  DOCEX_ASSIGN(const std::vector<Entry> changes, ListDifferences(store.git(), start, commit));
  std::map<std::string, Entry> files;
  for (const std::vector<Entry>* entries : {&theirs, &changes}) {
    for (const Entry& entry : *entries) files[entry.path] = entry;
  }
  std::set<std::string> paths;
  for (const auto& [path, entry] : files) {
    if (MayBeFiltered(entry)) paths.insert(paths.end(), path);
  }
  std::map<ObjectId, std::set<std::string>> tracked_in{{start, {}}, {onto, {}}, {commit, {}}};
  for (auto& [each, tracked] : tracked_in) {
    DOCEX_ASSIGN(tracked, TrackedIn(repository, each, paths));
  }
  std::vector<Entry> tracked;
  ObjectIds newly_tracked;
  for (const std::string& path : paths) {
    const bool own = tracked_in[commit].contains(path);
    const bool changed = own != tracked_in[start].contains(path);
    if (changed ? own : tracked_in[onto].contains(path)) tracked.push_back(files[path]);
    if (changed && own) newly_tracked.insert(files[path].id);
  }
  if (repository.is_partial()) DOCEX_TRY(store.fetcher().Fetch(newly_tracked));
  return tracked;
}

Status CheckConverted(VersionStore& store, const std::vector<Entry>& tracked, bool strict) {
  const bool partial = store.repository().is_partial();
  if (partial && strict) {
    ObjectIds blobs;
    for (const Entry& entry : tracked) blobs.insert(entry.id);
    DOCEX_TRY(store.fetcher().Fetch(blobs));
  }
  const std::set<std::string> pointers = PathsOf(FindLfsPointers(store, tracked));
  std::vector<std::string> plain, absent;
  for (const Entry& entry : tracked) {
    const Footprint footprint = Measure(store, entry.id);
    if (footprint.form == "absent") absent.push_back("'" + entry.path + "'");
    if (footprint.form == "plain" && footprint.size > 0 && !pointers.contains(entry.path)) {
      plain.push_back("'" + entry.path + "'");
    }
  }
  if (!absent.empty() && (strict || !partial)) {
    return Error{
        Fault::kIo,
        fmt::format(
            "cannot check these files, whose blobs are missing here; run `git docex fsck`:{}{}",
            Indented(absent), store.fetcher().trouble())};
  }
  if (!absent.empty()) {
    Tell(fmt::format("this partial clone has not looked at {}; --strict fetches and checks all",
                     FormatCount(absent.size(), "tracked file")));
  }
  if (!plain.empty()) {
    Tell(fmt::format(
        "{}{} committed without docex, so git holds {} whole:{}\n"
        "To convert: `git docex install`, `git docex detach PATH`, and commit.",
        strict ? "" : "warning: ",
        FormatCount(plain.size(), "tracked file") + (plain.size() == 1 ? " was" : " were"),
        plain.size() == 1 ? "it" : "them", Indented(plain)));
  }
  if (!pointers.empty()) Tell(DescribeLfsPointers(pointers));
  return pointers.empty() && (plain.empty() || !strict) ? Status() : Error{Fault::kRefused, ""};
}

}  // namespace docex
