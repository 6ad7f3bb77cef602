#include "plugin/git_docex/remotes.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"

namespace docex {

Result<std::vector<Remote>> PushTargets(Repository& repository, const std::string& name) {
  Result<std::string> urls =
      repository.git().Run({"remote", "get-url", "--push", "--all", "--", name});
  if (!urls.ok()) urls = repository.git().Run({"ls-remote", "--get-url", "--", name});
  DOCEX_TRY(urls);
  std::vector<Remote> remotes;
  for (const std::string_view url : Split(*urls, '\n')) {
    remotes.emplace_back(repository, name, std::string(url));
  }
  if (remotes.empty()) return Error{Fault::kUsage, "name a remote"};
  return remotes;
}

Result<ObjectIds> SurveyRemote(Store& store, Remote& remote, Survey& survey) {
  DOCEX_TRY(remote.Refresh());
  const bool shallow = store.repository().is_shallow();
  const bool full = !shallow && !store.repository().is_partial();
  DOCEX_TRY(remote.FetchEverything(/*with_bases=*/full));
  DOCEX_TRY(survey.AddPublished({.include = remote.tips()}));
  if (shallow || survey.skipped_absent()) {
    Tell(fmt::format("warning: a {} clone can check only the versions that it has",
                     shallow ? "shallow" : "partial"));
  }
  if (!full || remote.branch().empty()) return remote.bases();
  DOCEX_ASSIGN(const BlobPaths found,
               FindInHistory(store.git(), {remote.branch()}, remote.bases()));
  return IdsOf(found);
}

}  // namespace docex
