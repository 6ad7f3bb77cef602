// Each entry is created under a name that must be free, in a folder that was just created so. No
// write can therefore pass through a link, whatever names the disk takes for the same.
#include "plugin/folder/staging.h"

#include <fmt/core.h>

#include <set>

#include "plugin/io/directory.h"
#include "plugin/io/text.h"
#include "plugin/os/path.h"

namespace docex::folder {
namespace {

class Stager {
 public:
  Stager(std::string stage, const Listing& old, bool in_place)
      : stage_(std::move(stage)), old_(old), in_place_(in_place) {}

  std::string PathOf(std::string_view path) const { return fmt::format("{}/{}", stage_, path); }

  Status Add(const std::string& path, EntryKind kind, bool executable,
             const std::function<Status(const Sink&)>& write) const {
    const Listed* before = old_.Find(path);
    if (before != nullptr && before->kind() != kind) before = nullptr;
    if (kind == EntryKind::kFolder) {
      if (!os::MakeFolder(PathOf(path))) return Failure(path);
      if (before != nullptr) TakeFolderMode(PathOf(path), before->info);
      return {};
    }
    if (kind == EntryKind::kLink) {
      Bytes target;
      DOCEX_TRY(write(AppendTo(target)));
      return os::MakeLink(PathOf(path), std::string(AsText(target))) ? Status() : Failure(path);
    }
    const Descriptor file = os::Open(PathOf(path), os::Access::kCreate);
    if (!file.is_open()) return Failure(path);
    DOCEX_TRY(write([&](ByteView piece) { return WriteAll(file.get(), piece, path); }));
    if (before != nullptr)
      os::CopyPermissions(old_.PathOf(path), before->info, file.get(), in_place_);
    if (os::HasModesAndLinks() && executable != (before != nullptr && before->executable())) {
      // Whoever may read it may run it. A disk without such bits refuses, and that is no failure.
      const uint32_t mode = os::InfoOf(file.get()).mode;
      os::SetMode(file.get(), executable ? mode | 0100 | (mode & 0444) >> 2 : mode & ~0111U);
    }
    return {};
  }

  // A private folder stays so. We must still be able to fill and to move it.
  static void TakeFolderMode(const std::string& path, const os::FileInfo& model) {
    os::SetMode(path, model.mode | 0700);
  }

 private:
  static Error Failure(const std::string& path) {
    if (os::LastCause() != os::Cause::kExists) return SystemError("create", path);
    return {Fault::kRefused,
            fmt::format("this disk takes '{}' for another name of the folder; use a disk that "
                        "tells the two apart, or ask the sender to rename it",
                        path)};
  }

  std::string stage_;
  const Listing& old_;
  bool in_place_;
};

bool IsDeviceOfWindows(const std::string& lower) {
  const std::string stem = lower.substr(0, lower.find('.'));
  const bool is_port = (stem.starts_with("com") || stem.starts_with("lpt")) && stem.size() == 4 &&
                       stem[3] >= '1' && stem[3] <= '9';
  return is_port || stem == "con" || stem == "prn" || stem == "aux" || stem == "nul";
}

}  // namespace

Status CheckNames(std::span<const FolderEntry> fresh) {
  for (const FolderEntry& entry : fresh) {
    const bool is_barred_link = entry.kind == EntryKind::kLink && !os::HasModesAndLinks();
    if (!is_barred_link && CanHoldName(LastNameOf(entry.path))) continue;
    return Error{Fault::kRefused,
                 fmt::format("this system cannot hold the {} '{}'; ask the sender to change it",
                             is_barred_link ? "link" : "name", entry.path)};
  }
  return {};
}

// Only advice: the receiver's own system decides.
std::optional<std::string> FindAwkwardName(const Listing& listing) {
  std::set<std::string> seen;
  for (const Listed& entry : listing.entries) {
    const std::string name = LowerCase(LastNameOf(entry.path));
    if (os::HasCharacterThatWindowsRefuses(name) || name.ends_with('.') || name.ends_with(' ') ||
        IsDeviceOfWindows(name) || entry.kind() == EntryKind::kLink) {
      return fmt::format("Windows cannot hold '{}'", entry.path);
    }
    if (!seen.insert(LowerCase(entry.path)).second) {
      return fmt::format("'{}' and another name differ only in case", entry.path);
    }
  }
  return std::nullopt;
}

Status FillStage(const std::string& stage, const Listing& old, std::span<const FolderEntry> fresh,
                 const Changes& changes, bool in_place) {
  const auto copies = in_place ? std::span<const Listed* const>() : std::span(changes.own);
  uint64_t size = 0;
  for (size_t i = 0; i < fresh.size(); ++i)
    size += changes.arrives[i] ? fresh[i].content.size() : 0;
  for (const Listed* entry : copies) size += entry->info.size;
  DOCEX_TRY(CheckRoomIn(stage, size, "the new folder"));

  const Stager stager(stage, old, in_place);
  Stager::TakeFolderMode(stage, os::InfoOf(old.PathOf("")));
  for (size_t i = 0; i < fresh.size(); ++i) {
    const auto write = [&](const Sink& out) { return out(fresh[i].content); };
    if (changes.arrives[i])
      DOCEX_TRY(stager.Add(fresh[i].path, fresh[i].kind, fresh[i].executable, write));
  }
  for (const Listed* entry : copies) {
    const auto write = [&](const Sink& out) { return old.Read(*entry, out); };
    DOCEX_TRY(stager.Add(entry->path, entry->kind(), entry->executable(), write));
  }
  if (!os::SyncBelow(stage)) return SystemError("write", stage);
  // By their times, the next update can tell many of them from the sender's files.
  for (const Listed* entry : copies) {
    if (entry->kind() != EntryKind::kLink)
      os::SetModified(stager.PathOf(entry->path), entry->info.modified);
  }
  return {};
}

}  // namespace docex::folder
