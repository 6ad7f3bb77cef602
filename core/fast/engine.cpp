// Turns the caller's options into a way to size the tables: from a number of edits, from a budget,
// or against old files. It also notices when the whole file, compressed, would be smaller.
#include "core/fast/engine.h"

#include <fmt/core.h>

#include "core/base/compression.h"
#include "core/fast/tables/codec.h"
#include "core/fast/tables/fitting.h"
#include "core/fast/tables/sizing.h"

namespace docex::fast {
namespace {

constexpr uint64_t kLeastDefaultBudget = 1024;

using MaybePayload = std::optional<Bytes>;

// Nothing if the whole file, compressed, is no larger.
std::optional<Layout> LayoutFor(ByteView file, const Tolerance& tolerance, uint64_t seed) {
  std::optional<Layout> layout = SizeForTolerance(file.size(), tolerance, seed);
  if (layout && (layout->Size() >= file.size() || CompressesTo(file, layout->Size()))) {
    layout.reset();
  }
  return layout;
}

Error BudgetTooSmall(ByteView file, uint64_t seed) {
  const std::optional<Layout> layout = LayoutFor(file, {.edits = 1, .bytes = 1}, seed);
  Bytes whole;
  if (const Status made = layout ? Status() : Compress(file, {}, AppendTo(whole)); !made.ok()) {
    return made.error();
  }
  return {Fault::kUsage,
          fmt::format("the budget is too small for even one edit to this file; "
                      "give at least {} bytes",
                      EnvelopeSize(file.size()) + (layout ? layout->Size() : whole.size()))};
}

Result<MaybePayload> WithinBudget(ByteView file, const SummaryOptions& options) {
  const uint64_t budget = options.budget.value_or(DefaultBudget(file.size()));
  const uint64_t room = budget - std::min(budget, EnvelopeSize(file.size()));
  if (CompressesTo(file, room)) return MaybePayload();
  const std::optional<Layout> layout = SizeForBudget(file.size(), room, options.seed);
  if (layout && layout->tolerance->edits > 0) {
    return MaybePayload(Encode(file, *layout, options.progress));
  }
  return BudgetTooSmall(file, options.seed);
}

}  // namespace

uint64_t DefaultBudget(uint64_t file_size) {
  return std::max(kLeastDefaultBudget, file_size / 100);
}

Result<MaybePayload> MakePayload(ByteView file, const SummaryOptions& options,
                                 const GoAhead& go_ahead, Aim aim) {
  std::optional<Tolerance> tolerance;
  if (options.edits) tolerance = {*options.edits, options.bytes.value_or(*options.edits)};
  if (options.against.empty()) {
    if (!tolerance) return WithinBudget(file, options);
    const std::optional<Layout> layout = LayoutFor(file, *tolerance, options.seed);
    return layout ? MaybePayload(Encode(file, *layout, options.progress)) : std::nullopt;
  }
  if (tolerance && tolerance->edits == 0) tolerance.reset();
  MaybePayload payload = Fit(file, options, tolerance, go_ahead, aim);
  if (payload && CompressesTo(file, payload->size())) payload.reset();
  return payload;
}

Status DescribePayload(const Envelope& envelope, SummaryInfo& info) {
  DOCEX_ASSIGN(const Layout layout, ReadLayout(envelope.payload, envelope.file_size));
  info.seed = layout.seed;
  info.tolerance = layout.tolerance;
  info.fitted = layout.fitted;
  return {};
}

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress) {
  return Decode(old, envelope.payload, envelope.file_size, out, progress);
}

}  // namespace docex::fast
