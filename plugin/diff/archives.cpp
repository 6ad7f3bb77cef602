#include "plugin/diff/archives.h"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "docex/wire.h"

namespace docex::diff {
namespace {

using MemberKind = Member::Kind;

constexpr size_t kTarBlock = 512;
constexpr size_t kLongestMemberName = 1 << 16;

// Puts "slide2" before "slide10".
bool NamePrecedes(std::string_view a, std::string_view b) {
  // A name as a series of numbers and other bytes. A number sorts by its length first.
  const auto take = [](std::string_view& text) {
    const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    const std::string_view piece = text.substr(0, std::max<size_t>(1, digits));
    text.remove_prefix(piece.size());
    return std::tuple(digits > 0 ? uint8_t{'0'} : static_cast<uint8_t>(piece[0]), digits, piece);
  };
  while (!a.empty() && !b.empty()) {
    if (const auto left = take(a), right = take(b); left != right) return left < right;
  }
  return !b.empty();
}

void AddMember(Archive& archive, Member member) {
  if (member.name.ends_with('/') && member.packed.empty()) member.kind = MemberKind::kFolder;
  member.name.erase(member.name.find_last_not_of('/') + 1);
  size_t start = 0;
  while (member.name.compare(start, 2, "./") == 0) start += 2;
  member.name.erase(0, start);
  if (member.kind == MemberKind::kFolder && (member.name.empty() || member.name == ".")) return;
  archive.cut = archive.members.size() == kMostMembers;
  if (!archive.cut) archive.members.push_back(std::move(member));
}

Member UnreadableRest(ByteView bytes) {
  return {.name = "(the rest)", .packing = Member::Packing::kUnreadable, .packed = bytes};
}

std::string_view TarText(ByteView header, size_t at, size_t size) {
  const std::string_view text = AsText(header.subspan(at, size));
  return text.substr(0, text.find('\0'));
}

uint64_t LeadingNumber(std::string_view text, int base) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  uint64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value, base);
  return value;
}

// In octal, or for a large one in GNU's binary.
uint64_t TarNumber(ByteView header, size_t at, size_t size) {
  if (header[at] < 0x80) return LeadingNumber(TarText(header, at, size), 8);
  uint64_t value = 0;
  for (const uint8_t byte : header.subspan(at + 1, size - 1)) value = value << 8 | byte;
  return value;
}

// What earlier headers say about the next member.
struct TarOverrides {
  std::optional<std::string_view> name;
  std::optional<std::string_view> target;
  std::optional<uint64_t> size;
  bool sparse = false;

  // Records of the form "SIZE KEY=VALUE\n".
  void ReadPax(std::string_view records) {
    while (const uint64_t length = LeadingNumber(records, 10)) {
      if (length > records.size()) return;
      std::string_view record = records.substr(0, length - 1);
      records.remove_prefix(length);
      record.remove_prefix(record.find(' ') + 1);
      const std::string_view key = record.substr(0, record.find('='));
      const std::string_view value = record.substr(std::min(key.size() + 1, record.size()));
      if (key == "path" || key == "GNU.sparse.name") name = value;
      sparse = sparse || key.starts_with("GNU.sparse.");
      if (key == "linkpath") target = value;
      if (key == "size") size = LeadingNumber(value, 10);
    }
  }
};

Member TarMember(ByteView header, ByteView data, const TarOverrides& overrides) {
  Member member{.name = std::string(TarText(header, 0, 100)), .packed = data};
  if (TarText(header, 257, 6) == "ustar" && header[345] != 0) {
    member.name.insert(0, std::string(TarText(header, 345, 155)) + "/");
  }
  if (overrides.name) member.name = overrides.name->substr(0, kLongestMemberName);
  const uint8_t type = header[156];
  if (type == '1' || type == '2') {
    member.kind = type == '1' ? MemberKind::kHardLink : MemberKind::kLink;
    member.packed = AsBytes(overrides.target.value_or(TarText(header, 157, 100)));
  }
  if (type == '3' || type == '4' || type == '6') member.kind = MemberKind::kOther;
  if (type == '5' || type == 'D') member.kind = MemberKind::kFolder;
  if (type == 'S' || overrides.sparse) member.packing = Member::Packing::kUnreadable;
  member.executable = (TarNumber(header, 100, 8) & 0100) != 0;
  return member;
}

Archive ListTar(ByteView file) {
  Archive archive;
  TarOverrides overrides;
  while (IsTar(file) && !archive.cut) {
    ByteReader in(file);
    const ByteView header = in.Take(kTarBlock);
    const uint8_t type = header[156];
    // GNU's map of a sparse file may go on in further blocks.
    for (bool more = type == 'S' && header[482] != 0; more && in.remaining() >= kTarBlock;) {
      more = in.Take(kTarBlock)[504] != 0;
    }
    const bool has_data = type < '2' || type > '6';
    const uint64_t size = has_data ? overrides.size.value_or(TarNumber(header, 124, 12)) : 0;
    const ByteView data = in.Take(size);
    if (!in.ok()) break;
    in.Take(std::min<uint64_t>(-size % kTarBlock, in.remaining()));
    file = in.TakeRest();
    if (type == 'x') {
      overrides.ReadPax(AsText(data));
    } else if (type == 'L' || type == 'K') {
      (type == 'L' ? overrides.name : overrides.target) = TarText(data, 0, data.size());
    } else if (type != 'g') {
      AddMember(archive, TarMember(header, data, std::exchange(overrides, {})));
    }
  }
  if (!archive.cut && AsText(file).find_first_not_of('\0') != std::string_view::npos) {
    AddMember(archive, UnreadableRest(file));
  }
  return archive;
}

struct ZipDirectory {
  ByteView entries;
  uint64_t shift = 0;  // Of all offsets, if something was put before the archive.
  ByteView comment;    // With anything after it.
};

std::optional<ZipDirectory> FindZipDirectory(ByteView file) {
  constexpr size_t kEndSize = 22;
  constexpr size_t kLocatorSize = 20;
  constexpr size_t kLargeEndSize = 56;
  const size_t tail = file.size() - std::min<size_t>(file.size(), kEndSize + UINT16_MAX);
  size_t end = AsText(file.subspan(tail)).rfind("PK\5\6");
  if (end == std::string_view::npos) return std::nullopt;
  end += tail;
  ByteReader in(file.subspan(end));
  const ByteView comment = file.subspan(std::min(end + kEndSize, file.size()));
  in.Take(12);
  int width = 4;
  if (end >= kLocatorSize + kLargeEndSize &&
      AsText(file.subspan(end - kLocatorSize - kLargeEndSize)).starts_with("PK\6\6")) {
    end -= kLocatorSize + kLargeEndSize;
    in = ByteReader(file.subspan(end + 40));
    width = 8;
  }
  const uint64_t size = in.Fixed(width);
  const uint64_t offset = in.Fixed(width);
  if (!in.ok() || size > end || offset > end - size) return std::nullopt;
  return ZipDirectory{file.subspan(end - size, size), end - size - offset, comment};
}

// Replaces those of the fields, in this order, that were too large for their place.
void ReadZip64(ByteView extras, std::initializer_list<uint64_t*> fields) {
  for (ByteReader in(extras); in.remaining() > 0;) {
    const uint64_t id = in.Fixed(2);
    ByteReader extra(in.Take(in.Fixed(2)));
    for (uint64_t* field : fields) {
      if (id == 1 && *field == UINT32_MAX) *field = extra.Fixed(8);
    }
  }
}

// Nothing if the directory's entry itself is damaged. Lowers `first` to where the member starts.
std::optional<Member> ReadZipMember(ByteReader& in, ByteView file, uint64_t shift,
                                    uint64_t& first) {
  constexpr uint8_t kUnix = 3;
  const bool is_entry = AsText(in.Take(4)) == "PK\1\2";
  const bool has_mode = (in.Fixed(4) >> 8 & 0xff) == kUnix;
  const bool encrypted = (in.Fixed(2) & 1) != 0;
  const uint64_t method = in.Fixed(2);
  in.Take(4);
  Member member{.checksum = static_cast<uint32_t>(in.Fixed(4))};
  uint64_t packed_size = in.Fixed(4);
  uint64_t size = in.Fixed(4);
  const uint64_t name_size = in.Fixed(2);
  const uint64_t extras_size = in.Fixed(2);
  const uint64_t comment_size = in.Fixed(2);
  in.Take(4);
  const uint64_t mode = in.Fixed(4) >> 16;
  uint64_t offset = in.Fixed(4);
  member.name = AsText(in.Take(name_size));
  ReadZip64(in.Take(extras_size), {&size, &packed_size, &offset});
  in.Take(comment_size);
  if (!is_entry || !in.ok()) return std::nullopt;

  ByteReader local(file.subspan(shift));
  local.Take(offset);
  const bool has_header = AsText(local.Take(26)).starts_with("PK\3\4");
  if (has_header) first = std::min(first, shift + offset);
  const uint64_t local_name_size = local.Fixed(2);
  local.Take(local_name_size + local.Fixed(2));
  member.packed = local.Take(packed_size);
  if (method == 8) member.packing = Member::Packing::kDeflate;
  if (!has_header || !local.ok() || encrypted || (method != 0 && method != 8)) {
    member.packing = Member::Packing::kUnreadable;
  }
  if (member.name.ends_with('/') && size == 0) member.kind = MemberKind::kFolder;
  if (has_mode && mode >> 12 == 012) member.kind = MemberKind::kLink;
  member.executable = has_mode && (mode & 0100) != 0;
  return member;
}

std::optional<Archive> ListZip(ByteView file) {
  const std::optional<ZipDirectory> directory = FindZipDirectory(file);
  if (!directory) return std::nullopt;
  Archive archive;
  uint64_t first = directory->entries.data() - file.data();
  for (ByteReader in(directory->entries); in.remaining() > 0 && !archive.cut;) {
    const ByteView rest = directory->entries.last(in.remaining());
    const std::optional<Member> member = ReadZipMember(in, file, directory->shift, first);
    if (!member && archive.members.empty()) return std::nullopt;
    AddMember(archive, member.value_or(UnreadableRest(rest)));
    if (!member) break;
  }
  // Such as a script that starts it, or a program that merely holds a zip.
  if (first > 0) AddMember(archive, {.name = "(before the archive)", .packed = file.first(first)});
  if (!directory->comment.empty())
    AddMember(archive, {.name = "(after the archive)", .packed = directory->comment});
  return archive;
}

// Which of two names holds the content depends only on their order.
void ResolveHardLinks(Archive& archive) {
  for (Member& member : archive.members) {
    if (member.kind != MemberKind::kHardLink) continue;
    std::string_view name = AsText(member.packed);
    while (name.starts_with("./")) name.remove_prefix(2);
    const Member* target = archive.Find(name);
    member.kind = target != nullptr && target->kind == MemberKind::kFile ? MemberKind::kFile
                                                                         : MemberKind::kLink;
    if (member.kind == MemberKind::kFile) member.packed = target->packed;
  }
}

}  // namespace

const Member* Archive::Find(std::string_view name) const {
  const auto found = std::ranges::lower_bound(members, name, NamePrecedes, &Member::name);
  return found != members.end() && found->name == name ? &*found : nullptr;
}

bool IsTar(ByteView file) {
  constexpr size_t kChecksumAt = 148;
  if (file.size() < kTarBlock) return false;
  const auto sum = [&](size_t from, size_t to) {
    return std::accumulate(file.begin() + from, file.begin() + to, uint64_t{0});
  };
  return TarNumber(file, kChecksumAt, 8) ==
         sum(0, kChecksumAt) + uint64_t{8} * ' ' + sum(kChecksumAt + 8, kTarBlock);
}

std::optional<Archive> ListMembers(ByteView file) {
  if (AsText(file).starts_with("\x1f\x8b\x08")) {
    return Archive{{Member{.packing = Member::Packing::kGzip, .packed = file}}};
  }
  std::optional<Archive> archive = IsTar(file) ? ListTar(file) : ListZip(file);
  if (!archive) return archive;
  std::ranges::stable_sort(archive->members, NamePrecedes, &Member::name);
  ResolveHardLinks(*archive);
  return archive;
}

}  // namespace docex::diff
