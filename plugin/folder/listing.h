// Reads a folder from the disk. No symbolic link in it is followed.
#pragma once

#include "docex/folder.h"
#include "plugin/io/input.h"

namespace docex::folder {

// Workshops (workshop.h) have this name, perhaps with a dash and an id. They are no part of any
// folder.
inline constexpr std::string_view kWorkshopName = ".docex-update";
inline constexpr size_t kWorkshopIdSize = 8;
bool IsWorkshopName(std::string_view name);

// "-" is standard input, whatever else has that name.
bool IsFolderArgument(const std::string& argument);

struct Listed {
  std::string path;  // In the folder.
  os::FileInfo info;
  bool readable = true;  // Not a pipe or a device, nor a folder that cannot be listed.

  EntryKind kind() const;
  bool executable() const;
};

struct Listing {
  std::string root;
  std::vector<Listed> entries;  // In a stream's order.

  std::string PathOf(std::string_view path) const;
  const Listed* Find(std::string_view path) const;
  // A file's content, or a link's target. Fails if it has changed since it was listed.
  Status Read(const Listed& entry, const Sink& out) const;
  Status CheckUnchanged(const Listed& entry) const;
};

// kWhole fails for an entry that is not readable.
enum class Need { kWhole, kWhatCanBeRead };
Result<Listing> ListFolder(const std::string& root, Need need);

// The stream of the entries whose index is `chosen`, or of all. `directory` is as for Spool.
Result<Input> PackFolder(const Listing& listing, const std::string& directory = {},
                         const std::function<bool(size_t)>& chosen = {});

// The folder that holds an entry, which is empty at the top.
std::string_view ParentOf(std::string_view path);

}  // namespace docex::folder
