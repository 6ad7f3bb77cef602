// An entry holds its own name and no path, so moving or renaming a folder is one change.
#include <fmt/core.h>

#include <algorithm>

#include "core/folder/fields.h"
#include "core/format/errors.h"
#include "docex/folder.h"
#include "docex/wire.h"

namespace docex {
namespace {

constexpr int kEntryKindBits = 2;

bool IsName(std::string_view name) {
  return name != "." && name != ".." && name.find('/') == std::string_view::npos;
}

bool FitsKind(EntryKind kind, ByteView content) {
  if (kind == EntryKind::kFolder) return content.empty();
  if (kind != EntryKind::kLink) return kind == EntryKind::kFile;
  return !content.empty() && content.size() <= kMaxPathSize && std::ranges::count(content, 0) == 0;
}

Result<std::vector<FolderEntry>> ParseEntries(ByteView stream) {
  struct Level {
    size_t path_size = 0;
    std::string_view last_name;
  };
  std::vector<Level> levels(1);
  std::vector<FolderEntry> entries;
  std::string path;
  uint64_t size_of_paths = 0;
  ByteReader in(stream);
  while (!levels.empty()) {
    const size_t name_size = AsText(stream.last(in.remaining())).find('\0');
    if (name_size == std::string_view::npos) return DamagedSummary("its folder is cut short");
    const std::string_view name = AsText(in.Take(name_size + 1).first(name_size));
    if (name.empty()) {
      levels.pop_back();
      continue;
    }
    size_of_paths += levels.back().path_size + name.size();
    if (entries.size() == kMaxFolderEntries || size_of_paths > kMaxSizeOfAllPaths ||
        levels.back().path_size + name.size() > kMaxPathSize) {
      return DamagedSummary("its folder is past the limits on entries and paths");
    }
    const uint64_t field = in.Varint();
    const auto kind = static_cast<EntryKind>(field % (1 << kEntryKindBits));
    const ByteView content = in.Take(field >> kEntryKindBits);
    if (!in.ok() || !IsName(name) || name <= levels.back().last_name || !FitsKind(kind, content)) {
      return DamagedSummary("its folder holds an entry that no folder can");
    }
    levels.back().last_name = name;
    path.resize(levels.back().path_size);
    entries.push_back({path.append(name), kind, content});
    if (kind == EntryKind::kFolder) levels.push_back({path.append("/").size()});
  }
  if (!in.finished()) return DamagedSummary("its folder goes on past its end");
  return entries;
}

}  // namespace

bool PathPrecedes(std::string_view a, std::string_view b) {
  const auto rank = [](unsigned char c) { return c == '/' ? 0 : c + 1; };
  return std::ranges::lexicographical_compare(a, b, {}, rank, rank);
}

bool LiesIn(std::string_view path, std::string_view folder) {
  return path.size() > folder.size() && path[folder.size()] == '/' && path.starts_with(folder);
}

Status FolderWriter::Add(std::string_view path, EntryKind kind, uint64_t size) {
  const size_t depth = 1 + std::ranges::count(path, '/');
  if (depth > open_folders_) return Error{Fault::kUsage, "an entry came without its folder"};
  Bytes head(open_folders_ - depth, 0);
  PutBytes(head, AsBytes(path.substr(path.rfind('/') + 1)));
  head.push_back(0);
  PutVarint(head, size << kEntryKindBits | static_cast<uint8_t>(kind));
  open_folders_ = depth + (kind == EntryKind::kFolder ? 1 : 0);
  return out_(head);
}

Status FolderWriter::Finish() { return out_(Bytes(open_folders_, 0)); }

Result<std::vector<FolderEntry>> ParseFolder(ByteView stream, ByteView summary) {
  DOCEX_ASSIGN(std::vector<FolderEntry> entries, ParseEntries(stream));
  if (summary.empty()) return entries;
  DOCEX_ASSIGN(const folder::Fields fields, folder::FieldsOf(summary));
  DOCEX_TRY(folder::ReadModes(fields.modes, entries));
  return entries;
}

}  // namespace docex
