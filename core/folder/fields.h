// What a folder's summary holds beside that of its stream.
#pragma once

#include "core/folder/roster.h"

namespace docex::folder {

inline constexpr size_t kMaxOldFolders = 64;
inline constexpr size_t kLeastRosterCells = 10;
inline constexpr size_t kMaxRosterCells = 256;

struct Fields {
  bool tolerant = false;  // Whether an old file may differ.
  std::vector<CheckedRoster> olds;
  CheckedRoster new_roster;  // Only with olds. It shows when the work is done already.
  // The executable bits are outside the stream, since Windows and many archives lose them, and an
  // old folder must still fit.
  ByteView modes;
};

Bytes WriteFields(const Fields& fields);
Result<Fields> ReadFields(ByteView bytes);
Result<Fields> FieldsOf(ByteView summary);

Bytes WriteModes(std::span<const FolderEntry> entries, const std::vector<bool>& executable);
Status ReadModes(ByteView modes, std::span<FolderEntry> entries);

// Turns the description of a stream's summary into that of the folder's.
Status DescribeFolder(ByteView fields, SummaryInfo& info);

}  // namespace docex::folder
