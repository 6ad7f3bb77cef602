#include "plugin/lfs/pointers.h"

#include "docex/digest.h"
#include "plugin/cli/units.h"
#include "plugin/git/object_reader.h"

namespace docex::lfs {
namespace {

constexpr std::string_view kVersionKey = "version https://";
constexpr std::string_view kIdKey = "oid sha256:";
constexpr std::string_view kSizeKey = "size ";

// A pointer without extensions has about 130 bytes. The specification allows up to 1,024, but
// reading every file of that size would cost more than the rare extension is worth.
constexpr uint64_t kLeastPointerSize = 110;
constexpr uint64_t kMostPointerSize = 320;

}  // namespace

std::optional<link::FileVersion> ParsePointer(std::string_view text) {
  if (!text.starts_with(kVersionKey)) return std::nullopt;
  std::optional<Digest> id;
  std::optional<uint64_t> size;
  for (const std::string_view line : Split(text, '\n')) {
    if (line.starts_with(kIdKey)) id = ParseDigest(line.substr(kIdKey.size()));
    if (!line.starts_with(kSizeKey)) continue;
    if (const Result<uint64_t> count = ParseCount(line.substr(kSizeKey.size()), ""); count.ok()) {
      size = *count;
    }
  }
  if (!id || !size) return std::nullopt;
  return link::FileVersion{.id = ToHex(*id), .size = *size};
}

Result<std::vector<link::FileVersion>> ListPointers(const Git& git, const ObjectList& tips) {
  DOCEX_ASSIGN(ObjectReader reader, ObjectReader::Start(git));
  std::vector<link::FileVersion> objects;
  for (const ListedBlob& blob : BlobsOf(git, RecentCommits(git, tips))) {
    if (blob.size < kLeastPointerSize || blob.size > kMostPointerSize) continue;
    Bytes text;
    DOCEX_TRY(reader.Read(blob.id, AppendTo(text)));
    if (const std::optional<link::FileVersion> object = ParsePointer(AsText(text))) {
      objects.push_back({object->id, object->size, blob.path});
    }
  }
  return objects;
}

}  // namespace docex::lfs
