// The engine summarizes the stream. This then puts that payload into a folder's envelope.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/large_buffer.h"
#include "core/fast/engine.h"
#include "core/folder/fields.h"
#include "core/format/envelope.h"

namespace docex {
namespace {

// Beyond their least size, rosters take about a hundredth of the summary.
constexpr uint64_t kPayloadForRosterCell = 350;
constexpr uint64_t kMostBeforeModes = 4;

// An edit may change its file's size too, which stands in another place.
SummaryOptions ForStream(SummaryOptions options, uint64_t stream_size, uint64_t modes_size) {
  if (options.edits) {
    const uint64_t edits = std::min(*options.edits, kMaxFileSize);
    options.bytes = std::min(options.bytes.value_or(edits), kMaxFileSize) + edits;
    options.edits = 2 * edits;
  } else if (options.budget || (options.against.empty() && options.scheme != Scheme::kWhole)) {
    const uint64_t budget = options.budget.value_or(fast::DefaultBudget(stream_size) + modes_size);
    options.budget = budget - std::min(budget, kMostBeforeModes + modes_size);
  }
  return options;
}

Result<folder::CheckedRoster> RosterOf(ByteView stream, size_t cells) {
  DOCEX_ASSIGN(const std::vector<FolderEntry> entries, ParseFolder(stream));
  std::vector<uint64_t> tokens;
  uint32_t check = 0;
  for (const FolderEntry& entry : entries) {
    const HeldEntry held{entry.path, entry.kind, EntryChecksum(0, entry.content)};
    tokens.push_back(folder::TokenOf(held));
    check ^= folder::CheckOf(held);
  }
  return folder::CheckedRoster{folder::MakeRoster(tokens, cells), check};
}

// The engine's own advice would count neither the folder's fields nor its doubled edits.
Error BudgetTooSmall(ByteView stream, SummaryOptions options, uint64_t modes_size) {
  options.budget.reset();
  options.edits = 1;
  const Result<SummaryInfo> least =
      Summarize(stream, ForStream(options, stream.size(), 0), Discard);
  if (!least.ok()) return least.error();
  return {Fault::kUsage,
          fmt::format("the budget is too small for even one edit to this folder, which takes {} "
                      "bytes; give more",
                      least->summary_size + kMostBeforeModes + modes_size)};
}

}  // namespace

Result<SummaryInfo> SummarizeFolder(ByteView stream, const std::vector<bool>& executable,
                                    const SummaryOptions& options, const Sink& out) {
  if (IsFromPaper(options.scheme)) {
    return Error{Fault::kUsage, "the paper's schemes take no folder; drop the scheme"};
  }
  if (options.against.size() > folder::kMaxOldFolders) {
    return Error{Fault::kUsage, fmt::format("a summary serves at most {} old folders; name fewer",
                                            folder::kMaxOldFolders)};
  }
  folder::Fields fields{.tolerant = options.against.empty() || options.edits.value_or(0) > 0};
  Bytes modes;
  {
    DOCEX_ASSIGN(const std::vector<FolderEntry> entries, ParseFolder(stream));
    if (executable.size() != entries.size()) {
      return Error{Fault::kUsage, "each entry of the folder needs its executable bit"};
    }
    fields.modes = modes = folder::WriteModes(entries, executable);
  }

  LargeBuffer plain(2 * stream.size() + (1 << 20), options.temporary_folder);
  const SummaryOptions sized = ForStream(options, stream.size(), modes.size());
  const Result<SummaryInfo> made = Summarize(stream, sized, plain.sink());
  const bool too_small = made.ok() ? made->tolerance && made->tolerance->edits < 2
                                   : made.error().fault == Fault::kUsage;
  if (too_small && sized.budget && !sized.edits && sized.against.empty()) {
    return BudgetTooSmall(stream, options, modes.size());
  }
  DOCEX_ASSIGN(SummaryInfo info, made);
  DOCEX_ASSIGN(Envelope envelope, OpenEnvelope(plain.view()));
  const uint64_t share = plain.size() / kPayloadForRosterCell / (options.against.size() + 1);
  // Each file that differs takes two cells.
  const uint64_t least = folder::kLeastRosterCells + sized.edits.value_or(0);
  const size_t cells = std::min<uint64_t>(std::max(share, least), folder::kMaxRosterCells);
  for (const ByteView old : options.against) {
    DOCEX_ASSIGN(fields.olds.emplace_back(), RosterOf(old, cells));
  }
  if (!fields.olds.empty()) {
    DOCEX_ASSIGN(fields.new_roster, RosterOf(stream, cells));
  }
  const Bytes written = folder::WriteFields(fields);
  envelope.folder = written;
  info.summary_size = 0;
  DOCEX_TRY(WriteEnvelope(envelope, [&](ByteView piece) {
    info.summary_size += piece.size();
    return out(piece);
  }));
  DOCEX_TRY(folder::DescribeFolder(written, info));
  return info;
}

}  // namespace docex
