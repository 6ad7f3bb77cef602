#include "plugin/folder/changes.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace docex::folder {
namespace {

const FolderEntry* FindEntry(std::span<const FolderEntry> entries, std::string_view path) {
  const auto found = std::ranges::lower_bound(entries, path, PathPrecedes, &FolderEntry::path);
  return found != entries.end() && found->path == path ? &*found : nullptr;
}

Error InTheWay(const std::string& path) {
  return {Fault::kRefused,
          fmt::format("the new folder needs the place of '{}', which may be your own; move that "
                      "away, and try again",
                      path)};
}

// Of an entry that is not in the stream.
bool HasContent(const Listing& listing, const Listed& entry, ByteView content) {
  const Sink compare = [&content](ByteView piece) -> Status {
    if (!AsText(content).starts_with(AsText(piece))) return Error{Fault::kUsage, "it differs"};
    content = content.subspan(piece.size());
    return {};
  };
  return entry.readable && listing.Read(entry, compare).ok() && content.empty();
}

class Comparison {
 public:
  Comparison(const Held& held, std::span<const FolderEntry> old, std::span<const FolderEntry> fresh,
             bool in_place)
      : held_(held), old_(old), fresh_(fresh), in_place_(in_place) {
    changes_.arrives.assign(fresh.size(), true);
  }

  // An entry comes before its folder.
  Status Judge(const Listed& entry) {
    const FolderEntry* before = FindEntry(old_, entry.path);
    const FolderEntry* after = FindEntry(fresh_, entry.path);
    const Role role = before != nullptr ? held_.RoleOf(entry) : Role::kOwn;
    const bool stays = role == Role::kOwn || LiesIn(last_staying_, entry.path);
    if (after == nullptr && (stays || role == Role::kUnsure)) {
      const bool unsure = !stays || (!entry.readable && !in_place_);
      (unsure ? changes_.unsure : changes_.own).push_back(&entry);
      if (in_place_ || !unsure) last_staying_ = entry.path;
      return {};
    }
    const bool same = after != nullptr && after->kind == entry.kind() &&
                      (before != nullptr ? AsText(before->content) == AsText(after->content)
                                         : HasContent(held_.listing, entry, after->content));
    if (stays && !same) return InTheWay(held_.listing.PathOf(entry.path));
    if (!in_place_) return {};
    if (same && (after->executable == entry.executable() || !os::HasModesAndLinks())) {
      changes_.arrives[after - fresh_.data()] = false;
    } else {
      const ByteView content = same ? after->content : before->content;
      changes_.removals.push_back({entry.path, entry.kind(), Sha256(content)});
    }
    return {};
  }

  Changes Finish() {
    std::string_view next;
    for (size_t i = fresh_.size(); i-- > 0;) {
      if (LiesIn(next, fresh_[i].path)) changes_.arrives[i] = true;
      if (changes_.arrives[i]) next = fresh_[i].path;
    }
    std::ranges::reverse(changes_.own);
    std::ranges::reverse(changes_.unsure);
    return std::move(changes_);
  }

 private:
  const Held& held_;
  std::span<const FolderEntry> old_;
  std::span<const FolderEntry> fresh_;
  bool in_place_;
  Changes changes_;
  std::string_view last_staying_;
};

}  // namespace

Result<Changes> FindChanges(const Held& held, std::span<const FolderEntry> fresh, bool in_place) {
  DOCEX_ASSIGN(const std::vector<FolderEntry> old, ParseFolder(held.stream.view()));
  Comparison comparison(held, old, fresh, in_place);
  for (size_t i = held.listing.entries.size(); i-- > 0;) {
    DOCEX_TRY(comparison.Judge(held.listing.entries[i]));
  }
  return comparison.Finish();
}

Status CheckInPlace(const Listing& listing, std::span<const FolderEntry> fresh,
                    const Changes& changes) {
  std::set<std::string_view> written;  // Folders.
  std::set<std::string_view> leaving;
  std::set<uint64_t> numbers_leaving;
  for (const Removal& removal : changes.removals) {
    const Listed& entry = *listing.Find(removal.path);
    DOCEX_TRY(listing.CheckUnchanged(entry));
    written.insert(ParentOf(entry.path));
    leaving.insert(entry.path);
    numbers_leaving.insert(entry.info.number);
  }
  const auto remains = [&](std::string_view path) {
    return path.empty() || (listing.Find(path) != nullptr && !leaving.contains(path));
  };
  for (size_t i = 0; i < fresh.size(); ++i) {
    const std::string& path = fresh[i].path;
    if (!changes.arrives[i] || remains(path) || !remains(ParentOf(path))) continue;
    written.insert(ParentOf(path));
    // The disk may take another name for this one, such as one in another case.
    const os::FileInfo there = os::LinkInfoOf(listing.PathOf(path));
    if (there.exists() && !numbers_leaving.contains(there.number)) {
      return Error{Fault::kRefused,
                   fmt::format("this disk takes '{}' for a name that is in use; rename that, or "
                               "use a disk that tells the two apart",
                               listing.PathOf(path))};
    }
  }
  const uint64_t disk = os::InfoOf(listing.PathOf("")).disk;
  for (const std::string_view folder : written) {
    const std::string path = listing.PathOf(folder);
    if (!os::May(os::Right::kWrite, path)) return SystemError("write", path);
    if (os::InfoOf(path).disk != disk) {
      return Error{Fault::kRefused,
                   fmt::format("'{}' is on another disk; give -o a new folder", path)};
    }
  }
  return {};
}

}  // namespace docex::folder
