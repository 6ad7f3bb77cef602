#include "plugin/folder/listing.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/io/directory.h"
#include "plugin/io/spool.h"
#include "plugin/io/text.h"

namespace docex::folder {
namespace {

using Kind = os::FileInfo::Kind;

Error ChangedMeanwhile(const std::string& path) {
  return {
      Fault::kIo,
      fmt::format("'{}' changed while it was read; try again when nothing is writing to it", path)};
}

class Lister {
 public:
  Lister(const std::string& root, Need need) : need_(need) {
    listing_.root = root.substr(0, root.find_last_not_of('/') + 1);
  }

  // `start` is empty, or ends with a slash. Returns whether the folder could be read.
  Result<bool> AddEntriesOf(const std::string& start) {
    std::optional<std::vector<std::string>> names = os::ReadNames(listing_.PathOf(start));
    if (!names && need_ == Need::kWhatCanBeRead && !start.empty()) return false;
    if (!names) return SystemError("read", listing_.PathOf(start));
    std::ranges::sort(*names);
    for (const std::string& name : *names) DOCEX_TRY(Add(start + name));
    return true;
  }

  Listing Take() { return std::move(listing_); }

 private:
  Status Add(const std::string& path) {
    const os::FileInfo info = os::LinkInfoOf(listing_.PathOf(path));
    if (need_ == Need::kWhole && !info.exists()) return SystemError("read", listing_.PathOf(path));
    if (!info.exists() && os::LastCause() == os::Cause::kMissing) return {};
    if (info.is_folder() && IsWorkshopName(LastNameOf(path))) return {};
    const bool carried =
        info.is_file() || info.is_folder() || (info.kind == Kind::kLink && os::HasModesAndLinks());
    if (!carried && need_ == Need::kWhole) {
      return Error{Fault::kUsage,
                   fmt::format("'{}' is {}, which docex cannot carry; move it out of the folder",
                               listing_.PathOf(path),
                               info.kind == Kind::kLink ? "a link of Windows"
                                                        : "a pipe, a socket or a device")};
    }
    size_of_paths_ += path.size();
    const size_t index = listing_.entries.size();
    if (index == kMaxFolderEntries || path.size() > kMaxPathSize ||
        size_of_paths_ > kMaxSizeOfAllPaths) {
      return Error{
          Fault::kUsage,
          fmt::format("'{}' has over {} entries, a path of over {} bytes, or {} MiB of "
                      "paths; take its folders one by one",
                      listing_.root, kMaxFolderEntries, kMaxPathSize, kMaxSizeOfAllPaths >> 20)};
    }
    listing_.entries.push_back({path, info, carried});
    if (!info.is_folder()) return {};
    DOCEX_ASSIGN(listing_.entries[index].readable, AddEntriesOf(path + "/"));
    return {};
  }

  Need need_;
  Listing listing_;
  uint64_t size_of_paths_ = 0;
};

}  // namespace

bool IsWorkshopName(std::string_view name) {
  if (LowerCase(name.substr(0, kWorkshopName.size())) != kWorkshopName) return false;
  name.remove_prefix(kWorkshopName.size());
  return name.empty() ||
         (name.size() == 1 + kWorkshopIdSize && name[0] == '-' && FromHex(name.substr(1)));
}

bool IsFolderArgument(const std::string& argument) {
  return argument != "-" && os::InfoOf(argument).is_folder();
}

EntryKind Listed::kind() const {
  if (info.is_folder()) return EntryKind::kFolder;
  return info.kind == Kind::kLink ? EntryKind::kLink : EntryKind::kFile;
}

bool Listed::executable() const {
  return info.is_file() && os::HasModesAndLinks() && (info.mode & 0100) != 0;
}

std::string Listing::PathOf(std::string_view path) const {
  return fmt::format("{}/{}", root, path);
}

const Listed* Listing::Find(std::string_view path) const {
  const auto found = std::ranges::lower_bound(entries, path, PathPrecedes, &Listed::path);
  return found != entries.end() && found->path == path ? &*found : nullptr;
}

Status Listing::Read(const Listed& entry, const Sink& out) const {
  if (entry.info.is_folder()) return {};
  const std::string path = PathOf(entry.path);
  if (entry.info.kind == Kind::kLink) {
    const std::optional<std::string> target = os::ReadLink(path);
    return target ? out(AsBytes(*target)) : SystemError("read", path);
  }
  const Descriptor file = os::Open(path, os::Access::kReadPlain);
  if (!file.is_open()) return SystemError("open", path);
  // One byte more shows a file that has grown.
  Bytes buffer(std::min<uint64_t>(entry.info.size + 1, 1 << 18));
  for (uint64_t left = entry.info.size; left > 0;) {
    DOCEX_ASSIGN(const size_t size, ReadSome(file.get(), buffer, path));
    if (size == 0 || size > left) return ChangedMeanwhile(path);
    DOCEX_TRY(out(ByteView(buffer).first(size)));
    left -= size;
  }
  return Stamp(os::InfoOf(file.get())) == Stamp(entry.info) ? Status() : ChangedMeanwhile(path);
}

Status Listing::CheckUnchanged(const Listed& entry) const {
  const os::FileInfo now = os::LinkInfoOf(PathOf(entry.path));
  if (now.kind == entry.info.kind && Stamp(now) == Stamp(entry.info)) return {};
  return ChangedMeanwhile(PathOf(entry.path));
}

Result<Listing> ListFolder(const std::string& root, Need need) {
  Lister lister(root, need);
  DOCEX_TRY(lister.AddEntriesOf(""));
  return lister.Take();
}

Result<Input> PackFolder(const Listing& listing, const std::string& directory,
                         const std::function<bool(size_t)>& chosen) {
  Spool spool(directory);
  uint64_t size = 0;
  for (size_t i = 0; i < listing.entries.size(); ++i) {
    if (listing.entries[i].info.is_file() && (!chosen || chosen(i)))
      size += listing.entries[i].info.size;
  }
  DOCEX_TRY(spool.CheckRoom(size));
  FolderWriter writer(spool.sink());
  std::string_view left_out;  // The last such folder. Its entries go with it.
  for (size_t i = 0; i < listing.entries.size(); ++i) {
    const Listed& entry = listing.entries[i];
    if (LiesIn(entry.path, left_out)) continue;
    if (chosen && !chosen(i)) {
      left_out = entry.path;
    } else if (entry.info.is_file()) {
      DOCEX_TRY(writer.Add(entry.path, EntryKind::kFile, entry.info.size));
      DOCEX_TRY(listing.Read(entry, spool.sink()));
    } else {
      Bytes target;
      DOCEX_TRY(listing.Read(entry, AppendTo(target)));
      DOCEX_TRY(writer.Add(entry.path, entry.kind(), target.size()));
      DOCEX_TRY(spool.Write(target));
    }
  }
  DOCEX_TRY(writer.Finish());
  return spool.Finish();
}

std::string_view ParentOf(std::string_view path) {
  const size_t slash = path.rfind('/');
  return path.substr(0, slash == std::string_view::npos ? 0 : slash);
}

}  // namespace docex::folder
