#include "plugin/lfs/pointers.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "docex/digest.h"
#include "plugin/cli/units.h"
#include "plugin/git/object_reader.h"

namespace docex::lfs {
namespace {

constexpr std::array<std::string_view, 3> kVersionLines{
    "version https://git-lfs.github.com/spec/v1", "version https://hawser.github.com/spec/v1",
    "version http://git-media.io/v/2"};
constexpr std::string_view kIdKey = "oid sha256:";
constexpr std::string_view kSizeKey = "size ";

// A pointer without extensions has about 130 bytes. The specification allows up to 1,024, but
// reading every file of that size would cost more than the rare extension is worth.
constexpr uint64_t kLeastPointerSize = 110;
constexpr uint64_t kMostPointerSize = 320;

// Git LFS trims all that Unicode calls white space.
std::string_view Trimmed(std::string_view text) {
  constexpr std::array<std::string_view, 25> kSpaces{
      " ",      "\t",     "\n",     "\v",     "\f",     "\r",     "\u0085", "\u00a0", "\u1680",
      "\u2000", "\u2001", "\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008",
      "\u2009", "\u200a", "\u2028", "\u2029", "\u202f", "\u205f", "\u3000"};
  for (size_t before = 0; std::exchange(before, text.size()) != text.size();) {
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

}  // namespace

// The version, the id and the size, in that order. Empty lines may be anywhere, and lines for
// extensions anywhere but last.
std::optional<link::FileVersion> ParsePointer(std::string_view text) {
  text = text.substr(0, kMaxPointerSize);
  if (text.find(kIdKey) == std::string_view::npos) return std::nullopt;
  std::vector<std::string_view> lines;
  for (std::string_view line : Split(Trimmed(text), '\n')) {
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (!line.empty() && (lines.size() >= 3 || !line.starts_with("ext-"))) lines.push_back(line);
  }
  if (lines.size() != 3 || std::ranges::count(kVersionLines, lines[0]) == 0 ||
      !lines[1].starts_with(kIdKey) || !lines[2].starts_with(kSizeKey)) {
    return std::nullopt;
  }
  const std::string_view id = lines[1].substr(kIdKey.size());
  std::string_view number = lines[2].substr(kSizeKey.size());
  const bool negative = number.starts_with('-');
  if (negative || number.starts_with('+')) number.remove_prefix(1);
  const std::optional<Digest> digest = ParseDigest(id);
  const Result<uint64_t> size = ParseCount(number, "");
  if (!digest || ToHex(*digest) != id || !size.ok() || (negative && *size > 0)) return std::nullopt;
  return link::FileVersion{.id = std::string(id), .size = *size};
}

std::string WritePointer(std::string_view id, uint64_t size) {
  return fmt::format("{}\n{}{}\n{}{}\n", kVersionLines[0], kIdKey, id, kSizeKey, size);
}

Result<std::vector<link::FileVersion>> ListPointers(const Git& git, const ObjectList& tips) {
  ObjectReader reader(git);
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
