#include "plugin/git_docex/footprint.h"

namespace docex {

Footprint Measure(VersionStore& store, const ObjectId& blob) {
  const Result<std::optional<uint64_t>> size = store.repository().objects().BlobSize(blob);
  const Result<BlobInfo> found = store.ExamineReadable(blob);
  if (!size.ok() || !found.ok()) return {"damaged"};
  if (found->kind == BlobKind::kAbsent || !*size) return {"absent"};
  if (found->kind == BlobKind::kPlain) return {"plain", **size, **size};
  const StoredHeader* header = found->header;
  const size_t parts = header->parts.size();
  const uint64_t in_parts = parts == 0 ? 0 : header->summary_size + parts * kPartLine.size();
  const char* form = header->chain.empty()     ? "whole"
                     : store.LooksInside(blob) ? "inside"
                                               : "summary";
  return {form, header->file_size, **size + in_parts, header->chain.size(), header};
}

}  // namespace docex
