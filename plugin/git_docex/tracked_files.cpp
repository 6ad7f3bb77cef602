#include "plugin/git_docex/tracked_files.h"

#include <algorithm>

#include "plugin/filter/filter.h"
#include "plugin/filter/format/filling.h"
#include "plugin/filter/sealed_parts.h"

namespace docex {

Status RequireWorkTree(const Repository& repository) {
  if (repository.work_tree().empty()) return Error{Fault::kRefused, "run this in a work tree"};
  return {};
}

Result<std::vector<Entry>> ListTrackedFiles(const Repository& repository) {
  DOCEX_ASSIGN(std::vector<Entry> entries, ListIndex(repository.git()));
  std::set<std::string> paths;
  for (const Entry& entry : entries) {
    if (entry.is_file() && !IsGitsOwnFile(entry.path) && !IsSealedPart(entry.path)) {
      paths.insert(entry.path);
    }
  }
  DOCEX_ASSIGN(paths, PathsWithFilter(repository.git(), paths, kDriverName));
  std::erase_if(entries, [&](const Entry& entry) { return !paths.contains(entry.path); });
  return entries;
}

Result<bool> IsUnsmudged(VersionStore& store, const Entry& entry) {
  const std::string path = store.repository().WorkFile(entry.path);
  if (!HoldsStoredBlob(path)) return false;
  DOCEX_ASSIGN(const Input file, Input::Open(path));
  DOCEX_ASSIGN(const Input blob, store.Load(entry.id));
  return std::ranges::equal(UndoLineEndings(file.view()), blob.view());
}

}  // namespace docex
