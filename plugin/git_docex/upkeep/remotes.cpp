#include "plugin/git_docex/upkeep/remotes.h"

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

Status DownloadRemote(VersionStore& store, Remote& remote) {
  DOCEX_TRY(remote.Refresh());
  const Repository& repository = store.repository();
  const bool shallow = repository.is_shallow();
  DOCEX_TRY(remote.Fetch(Union(remote.AllTips(), shallow ? ObjectIds() : remote.BaseTips())));
  if (repository.is_whole()) return {};
  Tell(fmt::format("warning: a {} clone can check only the versions that it has",
                   shallow ? "shallow" : "partial"));
  return remote.FetchOutline(remote.AllTips());
}

Result<Survey> SurveyRemote(VersionStore& store, const Remote& remote, const ObjectIds& more,
                            bool all_needs) {
  Survey survey(store, remote.History());
  const ObjectIds tips = Union(remote.tips(), more);
  DOCEX_TRY(all_needs ? survey.AddAll(tips, remote.default_tip())
                      : survey.AddByRule(tips, remote.default_tip()));
  return survey;
}

}  // namespace docex
