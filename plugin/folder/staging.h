// Writes the arrivals of an update into a workshop.
#pragma once

#include "plugin/folder/changes.h"

namespace docex::folder {

// Fails for a name or a link that this system cannot hold.
Status CheckNames(std::span<const FolderEntry> fresh);

// A name that some receivers will refuse, if there is one.
std::optional<std::string> FindAwkwardName(const Listing& listing);

// Fills and syncs `stage`. Each entry takes after the old one of its path. Unless `in_place`, the
// receiver's own entries are copied there too.
Status FillStage(const std::string& stage, const Listing& old, std::span<const FolderEntry> fresh,
                 const Changes& changes, bool in_place);

}  // namespace docex::folder
