#include "plugin/filter/store/tracked_paths.h"

#include "plugin/filter/store/places.h"
#include "plugin/filter/store/scratch.h"
#include "plugin/git/attributes.h"

namespace docex {

// `check-attr --source` needs git 2.40.
Status WithIndexOf(const Repository& repository, const ObjectId& commit,
                   const std::function<Status(const Git&)>& ask) {
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(repository));
  const Git git = repository.GitWith(
      {"-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false", "-c", "core.fsmonitor="},
      {{"GIT_INDEX_FILE", scratch.path() + "/index"}});
  DOCEX_TRY(git.Run({"read-tree", commit}));
  return ask(git);
}

Result<std::set<std::string>> TrackedIn(const Repository& repository, const ObjectId& commit,
                                        const std::set<std::string>& paths) {
  std::set<std::string> tracked;
  if (paths.empty()) return tracked;
  DOCEX_TRY(WithIndexOf(repository, commit, [&](const Git& git) -> Status {
    DOCEX_ASSIGN(tracked, PathsWithFilter(git, paths, kDriverName, {"--cached"}));
    return {};
  }));
  return tracked;
}

}  // namespace docex
