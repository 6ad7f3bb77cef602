// Lists the members of zip and tar files. libarchive would do so too, but it would load a dozen
// libraries at each start, and recode names by the locale.
#pragma once

#include <optional>

#include "docex/bytes.h"

namespace docex::diff {

inline constexpr size_t kMostMembers = 200'000;

struct Member {
  enum class Kind : uint8_t { kFile, kFolder, kLink, kHardLink, kOther };
  enum class Packing : uint8_t { kStored, kDeflate, kGzip, kUnreadable };

  std::string name;
  Kind kind = Kind::kFile;
  bool executable = false;
  Packing packing = Packing::kStored;
  ByteView packed;                   // A link's target is its content.
  std::optional<uint32_t> checksum;  // The content's CRC-32.
};

struct Archive {
  std::vector<Member> members;  // Sorted by name, with numbers in their order.
  bool cut = false;             // It has more than kMostMembers.

  const Member* Find(std::string_view name) const;
};

// Nothing if `file` is neither. A gzip file is an archive of one member without a name.
std::optional<Archive> ListMembers(ByteView file);
bool IsTar(ByteView file);

}  // namespace docex::diff
