#include "plugin/git_docex/tracked_files.h"

#include <algorithm>

#include "plugin/filter/filter.h"
#include "plugin/filter/format/filling.h"
#include "plugin/filter/sealed_parts.h"

namespace docex {

bool MayBeFiltered(const Entry& entry) {
  return entry.is_file() && !IsGitsOwnFile(entry.path) && !IsSealedPart(entry.path);
}

Result<std::vector<Entry>> ListTrackedFiles(const Repository& repository) {
  DOCEX_ASSIGN(std::vector<Entry> entries, ListIndex(repository.git()));
  std::set<std::string> paths;
  for (const Entry& entry : entries) {
    if (MayBeFiltered(entry)) paths.insert(entry.path);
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

Footprint Measure(VersionStore& store, const ObjectId& blob) {
  const Result<std::optional<uint64_t>> size = store.repository().objects().BlobSize(blob);
  const Result<BlobInfo> found = store.ExamineReadable(blob);
  if (!size.ok() || !found.ok()) return {"damaged"};
  if (found->kind == BlobKind::kAbsent || !*size) return {"absent"};
  if (found->kind == BlobKind::kPlain) return {"plain", **size, **size};
  const StoredHeader* header = found->header;
  const size_t parts = header->parts.size();
  const uint64_t in_parts = parts == 0 ? 0 : header->summary_size + parts * kPartLine.size();
  const Scheme scheme = store.SchemeOf(blob);
  const bool inside = scheme == Scheme::kInside || scheme == Scheme::kTailoredInside;
  const char* form = header->chain.empty() ? "whole" : inside ? "inside" : "summary";
  return {form, header->file_size, **size + in_parts, header->chain.size(), header};
}

}  // namespace docex
