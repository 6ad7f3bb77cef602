#include "plugin/git_docex/migrate/blobs.h"

#include "plugin/lfs/pointers.h"

namespace docex::migrate {
namespace {

std::optional<LfsPointer> AsPointer(ByteView content) {
  const std::optional<link::FileVersion> target = lfs::ParsePointer(AsText(content));
  if (!target) return std::nullopt;
  return LfsPointer{target->id, target->size, std::string(AsText(content))};
}

}  // namespace

Result<const BlobFacts*> Blobs::Examine(const ObjectId& blob) {
  if (const auto known = facts_.find(blob); known != facts_.end()) return &known->second;
  ObjectStore& objects = store_.repository().objects();
  DOCEX_ASSIGN(const std::optional<uint64_t> size, objects.BlobSize(blob));
  DOCEX_ASSIGN(const std::optional<Bytes> start, objects.Peek(blob, lfs::kMaxPointerSize));
  if (!size || !start) return &(facts_[blob] = {.absent = true});
  BlobFacts facts{.size = *size, .stored = IsStoredBlob(*start)};
  if (!facts.stored) {
    facts.pointer = AsPointer(*start);
    facts.like_pointer = !facts.pointer && *size <= lfs::kMaxPointerSize &&
                         AsText(*start).find("oid sha256:") != std::string_view::npos;
  } else if ((facts.header = store_.FindHeader(blob)) != nullptr && facts.header->chain.empty() &&
             facts.header->file_size <= lfs::kMaxPointerSize) {
    const Result<Input> content = store_.ContentOf(blob);
    if (content.ok()) facts.pointer = AsPointer(content->view());
  }
  return &(facts_[blob] = std::move(facts));
}

}  // namespace docex::migrate
