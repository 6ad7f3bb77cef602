#include "plugin/git_docex/shared.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/filter/filter.h"

namespace docex {

bool IsFilterInstalled(const Repository& repository) {
  return !repository.Config(kDriverConfig[0].first).value_or("").empty();
}

std::function<Status()> WithStore(std::function<Status(Store&)> body) {
  return [body = std::move(body)]() -> Status {
    DOCEX_ASSIGN(const std::unique_ptr<Store> store, Store::Open());
    return body(*store);
  };
}

Status RequireWorkTree(const Repository& repository) {
  if (repository.work_tree().empty()) return Error{Fault::kIo, "run this in a work tree"};
  return {};
}

Result<std::vector<Entry>> ListTrackedFiles(const Repository& repository) {
  DOCEX_ASSIGN(std::vector<Entry> entries, ListIndex(repository.git()));
  std::set<std::string> paths;
  for (const Entry& entry : entries) {
    if (entry.is_file() && !IsGitsOwnFile(entry.path)) paths.insert(entry.path);
  }
  DOCEX_ASSIGN(paths, PathsWithFilter(repository.git(), paths, kDriverName));
  std::erase_if(entries, [&](const Entry& entry) { return !paths.contains(entry.path); });
  return entries;
}

Result<bool> IsUnsmudged(Store& store, const Entry& entry) {
  const std::string path = store.repository().WorkFile(entry.path);
  if (!HoldsStoredBlob(path)) return false;
  DOCEX_ASSIGN(const Input file, Input::Open(path));
  DOCEX_ASSIGN(const Input blob, store.Load(entry.id));
  return std::ranges::equal(UndoLineEndings(file.view()), blob.view());
}

Footprint Measure(Store& store, const ObjectId& blob) {
  const Result<std::optional<uint64_t>> size = store.repository().objects().BlobSize(blob);
  const Result<const StoredHeader*> found = store.HeaderOf(blob);
  if (!size.ok() || !found.ok()) return {"damaged"};
  if (!*size) return {"absent"};
  const StoredHeader* header = *found;
  if (header == nullptr) return {"plain", **size, **size};
  const size_t parts = header->parts.size();
  const uint64_t in_parts = parts == 0 ? 0 : header->summary_size + parts * kPartLine.size();
  return {header->chain.empty() ? "whole" : "summary", header->file_size, **size + in_parts,
          header->chain.size(), header};
}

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
