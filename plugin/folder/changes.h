// What must go and what must come, to turn the receiver's folder into the new one.
#pragma once

#include "plugin/folder/listing.h"
#include "plugin/folder/workshop.h"

namespace docex::folder {

// What an entry of the receiver's folder is to the update.
enum class Role : uint8_t {
  kSenders,  // Just as the sender had it, so it may go.
  kOwn,      // The receiver added it, so it stays.
  kUnsure,   // It gives way to a new entry of its path, and otherwise stays.
};

struct Held {
  Listing listing;
  std::vector<Role> roles;
  Input stream;  // Of all but its own.

  Role RoleOf(const Listed& entry) const { return roles[&entry - listing.entries.data()]; }
};

struct Changes {
  std::vector<Removal> removals;  // Each before its folder.
  std::vector<bool> arrives;      // For each new entry: whether it, or something in it, does.
  // Of the entries that the new folder lacks: the receiver's own, and those that may be.
  std::vector<const Listed*> own;
  std::vector<const Listed*> unsure;
};

// Fails where the new folder would take the place of what is to stay. Unless `in_place`, all
// arrives and nothing is removed.
Result<Changes> FindChanges(const Held& held, std::span<const FolderEntry> fresh, bool in_place);

// Asks the disk whether the changes can be made in place, so that an update does not stop half way.
Status CheckInPlace(const Listing& listing, std::span<const FolderEntry> fresh,
                    const Changes& changes);

}  // namespace docex::folder
