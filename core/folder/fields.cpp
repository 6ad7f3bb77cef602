#include "core/folder/fields.h"

#include "core/format/envelope.h"
#include "core/format/errors.h"
#include "docex/wire.h"

namespace docex::folder {
namespace {

constexpr int kRosterCellSize = 4;

void PutRoster(Bytes& out, const CheckedRoster& roster) {
  for (const uint64_t cell : roster.cells) PutFixed(out, cell, kRosterCellSize);
  PutFixed(out, roster.check, kRosterCellSize);
}

CheckedRoster TakeRoster(ByteReader& in, size_t cells) {
  CheckedRoster roster{Roster(cells)};
  for (uint64_t& cell : roster.cells) cell = in.Fixed(kRosterCellSize);
  roster.check = in.Fixed(kRosterCellSize);
  return roster;
}

}  // namespace

Bytes WriteFields(const Fields& fields) {
  Bytes out;
  PutVarint(out, 2 * fields.olds.size() + (fields.tolerant ? 1 : 0));
  if (!fields.olds.empty()) {
    PutVarint(out, fields.olds[0].cells.size());
    for (const CheckedRoster& roster : fields.olds) PutRoster(out, roster);
    PutRoster(out, fields.new_roster);
  }
  PutBytes(out, fields.modes);
  return out;
}

Result<Fields> ReadFields(ByteView bytes) {
  const Error senseless = DamagedSummary("what it says of its folder makes no sense");
  ByteReader in(bytes);
  const uint64_t first = in.Varint();
  Fields fields{.tolerant = first % 2 == 1};
  if (const uint64_t olds = first / 2; olds > 0) {
    const uint64_t cells = in.Varint();
    if (olds > kMaxOldFolders || cells < kLeastRosterCells || cells > kMaxRosterCells) {
      return senseless;
    }
    while (fields.olds.size() < olds) fields.olds.push_back(TakeRoster(in, cells));
    fields.new_roster = TakeRoster(in, cells);
  }
  fields.modes = in.TakeRest();
  if (!in.ok() || (fields.olds.empty() && !fields.tolerant)) return senseless;
  return fields;
}

Result<Fields> FieldsOf(ByteView summary) {
  DOCEX_ASSIGN(const Envelope envelope, OpenEnvelope(summary));
  if (envelope.folder.empty()) return Error{Fault::kUsage, "the summary is not a folder's"};
  return ReadFields(envelope.folder);
}

// The lengths of runs of files, which are by turns plain and executable. A last plain run is left
// out.
Bytes WriteModes(std::span<const FolderEntry> entries, const std::vector<bool>& executable) {
  Bytes modes;
  bool current = false;
  uint64_t run = 0;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (entries[i].kind != EntryKind::kFile) continue;
    if (executable[i] != current) PutVarint(modes, std::exchange(run, 0));
    current = executable[i];
    ++run;
  }
  if (current) PutVarint(modes, run);
  return modes;
}

Status ReadModes(ByteView modes, std::span<FolderEntry> entries) {
  ByteReader in(modes);
  bool current = true;
  uint64_t run = 0;
  for (FolderEntry& entry : entries) {
    if (entry.kind != EntryKind::kFile) continue;
    for (; run == 0 && in.remaining() > 0; current = !current) run = in.Varint();
    if (run == 0) break;
    entry.executable = current;
    --run;
  }
  if (run == 0 && in.finished()) return {};
  return DamagedSummary("its executable bits do not fit its files");
}

Status DescribeFolder(ByteView fields, SummaryInfo& info) {
  DOCEX_ASSIGN(const Fields read, ReadFields(fields));
  info.folder = true;
  if (!read.tolerant) {
    info.fitted = true;
    info.tolerance.reset();
  } else if (info.tolerance) {
    // See ForStream in summary.cpp.
    info.tolerance->edits /= 2;
    info.tolerance->bytes -= std::min(info.tolerance->bytes, info.tolerance->edits);
  }
  return {};
}

}  // namespace docex::folder
