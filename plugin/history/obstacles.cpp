#include "plugin/history/obstacles.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/places.h"
#include "plugin/history/refs.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

Status RefuseReplaced(Repository& repository, const ObjectIds& commits) {
  const Git& git = repository.git();
  DOCEX_ASSIGN(const std::string listing, git.Run({"replace", "--list", "--format=short"}));
  const ObjectList listed = IdsInLines(listing);
  DOCEX_ASSIGN(const ObjectIds replaced,
               repository.objects().Present({listed.begin(), listed.end()}));
  // A replaced file or folder may be in any commit.
  DOCEX_ASSIGN(const ObjectIds others, replaced.empty() ? replaced : WithoutCommits(git, replaced));
  for (const ObjectId& id : replaced) {
    if (!commits.contains(id) && !others.contains(id)) continue;
    return Error{Fault::kRefused,
                 fmt::format("a replace ref stands in for {0}, and the new history would lack it.\n"
                             "  Make it permanent with `git filter-branch`, or delete it with "
                             "`git replace -d {0}`.",
                             id)};
  }
  return {};
}

Status RefuseGrafted(const Git& git, const ObjectIds& commits) {
  DOCEX_ASSIGN(const std::string file, git.RunForLine({"rev-parse", "--path-format=absolute",
                                                       "--git-path", "info/grafts"}));
  const std::string grafts = ReadText(file);
  for (const std::string_view line : Split(grafts, '\n')) {
    const ObjectId id(line.substr(0, line.find_first_of(" \t\r")));
    if (!commits.contains(id)) continue;
    return Error{Fault::kRefused,
                 fmt::format("a graft gives commit {} other parents, and the new history would "
                             "lack them.\n  Make it permanent with `git filter-branch`, or delete "
                             "its line in '{}'.",
                             id.Short(), file)};
  }
  return {};
}

// A fetch refuses to update a branch that is in use in any way, also in a dry run.
Status AskWhetherInUse(const Repository& repository, const std::set<std::string>& refs) {
  DOCEX_ASSIGN(const Refs branches, ListRefs(repository.git(), {"refs/heads"}));
  std::string refspecs;
  for (const auto& [ref, id] : branches) {
    if (refs.contains(ref)) refspecs += fmt::format("{0}:{0}\n", ref);
  }
  if (refspecs.empty()) return {};
  const Git git = repository.GitWith({"-c", "protocol.file.allow=always"});
  DOCEX_ASSIGN(const Completed fetched,
               git.Try({"fetch", "--dry-run", "--quiet", "--no-tags", "--no-prune", "--no-auto-gc",
                        "--no-recurse-submodules", "--stdin", "."},
                       refspecs));
  if (fetched.exit_code == 0) return {};
  return Error{Fault::kRefused,
               fmt::format("another work tree is using a branch that would move; finish its rebase "
                           "or bisection, and run `git switch --detach` there.\n  git says: {}",
                           FirstLine(fetched.errors))};
}

}  // namespace

Status RefuseShallowEdge(const Repository& repository, const Range& range) {
  if (!repository.is_shallow()) return {};
  const ObjectIds edge = ShallowEdge(repository);
  DOCEX_ASSIGN(const ObjectList commits, ListCommits(repository.git(), range));
  if (std::ranges::none_of(commits, [&](const ObjectId& id) { return edge.contains(id); })) {
    return {};
  }
  return Error{Fault::kRefused,
               "this shallow clone lacks some of the commits; run `git fetch --unshallow` first"};
}

Status RefuseAlteredCommits(Repository& repository, const Range& range) {
  DOCEX_TRY(RefuseShallowEdge(repository, range));
  DOCEX_ASSIGN(const ObjectList commits, ListCommits(repository.git(), range));
  const ObjectIds all(commits.begin(), commits.end());
  DOCEX_TRY(RefuseReplaced(repository, all));
  return RefuseGrafted(repository.git(), all);
}

Status RefuseRefsInUse(const Repository& repository, const std::set<std::string>& refs) {
  constexpr std::string_view kFolder = "worktree ", kBranch = "branch ";
  DOCEX_ASSIGN(const std::string listing,
               repository.git().Run({"worktree", "list", "--porcelain"}));
  const std::string ours = repository.work_tree().empty() ? "" : CurrentRef(repository);
  std::map<std::string, std::vector<std::string_view>> users;
  std::vector<std::string_view> folders;
  for (const std::string_view line : Split(listing, '\n')) {
    if (line.starts_with(kFolder)) folders.push_back(line.substr(kFolder.size()));
    if (line.starts_with(kBranch)) {
      users[std::string(line.substr(kBranch.size()))].push_back(folders.back());
    }
  }
  for (const auto& [ref, places] : users) {
    if (!refs.contains(ref) || (ref == ours && places.size() == 1)) continue;
    const std::string place(places[0] == repository.work_tree() ? places.back() : places[0]);
    const char* remedy = Exists(place) ? "`git switch --detach` there" : "`git worktree prune`";
    return Error{Fault::kRefused,
                 fmt::format("{} is checked out in '{}'; run {} first", ref, place, remedy)};
  }
  if (folders.size() == 1) return {};
  std::set<std::string> others = refs;
  others.erase(ours);
  return AskWhetherInUse(repository, others);
}

}  // namespace docex
