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

Result<MaybePayload> WithinBudget(ByteView file, const SummaryOptions& options) {
  const uint64_t budget = options.budget.value_or(std::max(kLeastDefaultBudget, file.size() / 100));
  const uint64_t room = budget - std::min(budget, EnvelopeSize(file.size()));
  if (CompressesTo(file, room)) return MaybePayload();
  const std::optional<Layout> layout = SizeForBudget(file.size(), room, options.seed);
  if (layout && layout->tolerance->edits > 0) {
    return MaybePayload(Encode(file, *layout, options.progress));
  }
  DOCEX_ASSIGN(const SummaryInfo least,
               Summarize(file, {.edits = 1, .seed = options.seed}, Discard));
  return Error{Fault::kUsage, fmt::format("the budget is too small for even one edit to this file; "
                                          "give at least {} bytes",
                                          least.summary_size)};
}

MaybePayload ForTolerance(ByteView file, const Tolerance& tolerance,
                          const SummaryOptions& options) {
  const std::optional<Layout> layout = SizeForTolerance(file.size(), tolerance, options.seed);
  if (!layout || layout->Size() >= file.size() || CompressesTo(file, layout->Size())) {
    return std::nullopt;
  }
  return Encode(file, *layout, options.progress);
}

}  // namespace

Result<MaybePayload> MakePayload(ByteView file, const SummaryOptions& options) {
  std::optional<Tolerance> tolerance;
  if (options.edits) tolerance = {*options.edits, options.bytes.value_or(*options.edits)};
  if (options.against.empty()) {
    if (!tolerance) return WithinBudget(file, options);
    return ForTolerance(file, *tolerance, options);
  }
  if (tolerance && tolerance->edits == 0) tolerance.reset();
  MaybePayload payload = Fit(file, options, tolerance);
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
