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
  const bool shallow = store.repository().is_shallow();
  DOCEX_TRY(remote.FetchEverything(/*with_bases=*/!shallow));
  if (shallow || store.repository().is_partial()) {
    Tell(fmt::format("warning: a {} clone can check only the versions that it has",
                     shallow ? "shallow" : "partial"));
  }
  return {};
}

}  // namespace docex
