#include "plugin/folder/update.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/folder/staging.h"
#include "plugin/io/spool.h"

namespace docex::folder {
namespace {

constexpr size_t kMostNamed = 10;

// Also finds out which entries cannot be read. Those may well be the receiver's own.
Result<std::optional<Roll>> CallRollOf(Listing& listing, ByteView summary) {
  std::vector<HeldEntry> held;
  held.reserve(listing.entries.size());
  for (Listed& entry : listing.entries) {
    uint32_t checksum = 0;
    const Sink add = [&](ByteView piece) {
      checksum = EntryChecksum(checksum, piece);
      return Status();
    };
    entry.readable = entry.readable && listing.Read(entry, add).ok();
    held.push_back(
        {entry.path, entry.kind(), entry.readable ? checksum : ~0U, entry.info.modified.count()});
  }
  return CallRoll(summary, held);
}

// What keeps the folder from being the sender's old one. Empty if nothing does.
std::string DescribeFaults(const Listing& listing, const Roll& roll) {
  std::string text;
  size_t count = 0;
  for (size_t i = 0; i < roll.marks.size(); ++i) {
    if (roll.marks[i] != Roll::Mark::kDiffers || ++count > kMostNamed) continue;
    const Listed& entry = listing.entries[i];
    text += fmt::format("{}'{}' {}", text.empty() ? "" : ", ", entry.path,
                        entry.readable ? "differs" : "cannot be read");
  }
  if (count > kMostNamed) text += fmt::format(", {} more differ", count - kMostNamed);
  if (roll.missing > 0) {
    text += fmt::format("{}{} of its entries {} missing", text.empty() ? "" : ", ", roll.missing,
                        roll.missing == 1 ? "is" : "are");
  }
  return text;
}

Result<Held> ReadHeld(const std::string& root, ByteView summary, const SummaryInfo& info,
                      const Workshop& workshop, bool in_place) {
  Held held;
  DOCEX_ASSIGN(held.listing, ListFolder(root, Need::kWhatCanBeRead));
  const bool exact = info.fitted && !info.tolerance;
  Result<std::optional<Roll>> called = CallRollOf(held.listing, summary);
  if (!called.ok() && called.error().fault != Fault::kTooManyChanges) return called.error();
  // Without a roll, a file that the receiver added might be replaced.
  if (!called.ok() && (exact || in_place)) return Error{Fault::kTooManyChanges, ""};
  const std::optional<Roll> roll = called.ok() ? *std::move(called) : std::nullopt;
  const std::string faults = roll ? DescribeFaults(held.listing, *roll) : "";
  if (exact && !faults.empty()) return Error{Fault::kTooManyChanges, faults};
  for (size_t i = 0; i < held.listing.entries.size(); ++i) {
    const Roll::Mark mark = roll ? roll->marks[i] : Roll::Mark::kDiffers;
    const bool own = mark == Roll::Mark::kAdded || !held.listing.entries[i].readable;
    // Only a roll without faults is checked as a whole. In another, too few bits vouch for a
    // file's content to remove it.
    const bool sure = mark == Roll::Mark::kSame &&
                      (faults.empty() || held.listing.entries[i].kind() == EntryKind::kFolder);
    held.roles.push_back(own ? Role::kOwn : sure ? Role::kSenders : Role::kUnsure);
  }
  const auto is_base = [&](size_t i) { return held.roles[i] != Role::kOwn; };
  DOCEX_ASSIGN(held.stream, PackFolder(held.listing, workshop.path(), is_base));
  return held;
}

Result<Input> RebuildStream(ByteView old, ByteView summary, const SummaryInfo& info,
                            const Workshop& workshop, const Progress& progress) {
  Spool spool(workshop.path());
  DOCEX_TRY(spool.CheckRoom(info.file_size));
  // Applying a summary twice must do no harm.
  const bool is_new = old.size() == info.file_size && Sha256(old) == info.digest;
  const Status applied = is_new ? spool.Write(old) : Apply(old, summary, spool.sink(), progress);
  if (applied.ok()) return spool.Finish();
  return applied.error().fault == Fault::kTooManyChanges ? Error{Fault::kTooManyChanges, ""}
                                                         : applied.error();
}

Status CheckIsFree(const std::string& output) {
  const os::FileInfo info = os::InfoOf(output);
  if (!info.exists() ||
      (info.is_folder() && std::ranges::all_of(os::ListNames(output), IsWorkshopName))) {
    return {};
  }
  return Error{
      Fault::kUsage,
      fmt::format("'{}' exists; give -o the old folder, an empty one or a new name", output)};
}

}  // namespace

Result<Updated> UpdateFolder(const std::string& old, ByteView summary, const std::string& output,
                             const Progress& progress) {
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(summary));
  const bool is_old = os::InfoOf(old).IsSameAs(os::InfoOf(output));
  if (!is_old) DOCEX_TRY(CheckNoUpdateIsCutOff(old));
  if (!is_old && CheckNoUpdateIsCutOff(output).ok()) DOCEX_TRY(CheckIsFree(output));
  DOCEX_ASSIGN(Workshop workshop, Workshop::Open(output));
  // What was cut off may have been another update, so its result is checked as an old folder is.
  const bool in_place = is_old || workshop.finished_earlier();

  DOCEX_ASSIGN(const Held held,
               ReadHeld(in_place ? output : old, summary, info, workshop, in_place));
  DOCEX_ASSIGN(const Input stream,
               RebuildStream(held.stream.view(), summary, info, workshop, progress));
  DOCEX_ASSIGN(const std::vector<FolderEntry> fresh, ParseFolder(stream.view(), summary));
  DOCEX_TRY(CheckNames(fresh));
  DOCEX_ASSIGN(const Changes changes, FindChanges(held, fresh, in_place));
  DOCEX_TRY(FillStage(workshop.stage(), held.listing, fresh, changes, in_place));
  if (in_place) DOCEX_TRY(CheckInPlace(held.listing, fresh, changes));
  DOCEX_TRY(workshop.Publish(changes.removals));
  return Updated{changes.unsure.size(), changes.unsure.empty() ? "" : changes.unsure[0]->path};
}

}  // namespace docex::folder
