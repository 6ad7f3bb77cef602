// Decides on the outline, and whether the result is worth having. parts.h codes the holes.
#include "core/tailored/encoder.h"

#include "core/base/compression.h"
#include "core/base/progress.h"
#include "core/fast/literals/literals.h"
#include "core/fast/match/probe.h"
#include "core/tailored/parts.h"

namespace docex::tailored {
namespace {

constexpr uint64_t kNormalWork = uint64_t{1} << 30;
// The model stops only after the step that passes its budget.
constexpr uint64_t kMostOverrun = uint64_t{1} << 28;
constexpr size_t kTailorSnippets = 512;

std::vector<fast::Range> MissingRanges(const Survey& survey) {
  std::vector<fast::Range> ranges;
  for (const Hole& hole : survey.Holes(0, survey.missing())) ranges.push_back(hole.range);
  return ranges;
}

// Of snippets from these ranges, the share that `old` has nowhere.
double NewShare(ByteView file, std::span<const fast::Range> ranges, ByteView old) {
  const fast::Words probe = fast::MakeProbe(file, ranges, kTailorSnippets);
  // CountSnippets passes over those that repeat themselves, which cost nothing.
  size_t cheap = fast::CountSnippets(old, probe);
  for (size_t i = 0; i < probe.size(); i += 2) cheap += probe[i] == probe[i + 1] ? 1 : 0;
  return 1 - static_cast<double>(cheap) / kTailorSnippets;
}

// A quick verdict on files in which no large block was found. Text may still share its words, and
// records most of their fields, so it takes more than a probe that finds nothing.
bool AreUnrelated(ByteView file, ByteView old) {
  constexpr uint64_t kSamples = 4096;
  const uint64_t common = std::min(file.size(), old.size());
  if (common < 16 * kSamples) return false;
  uint64_t agreeing = 0;
  for (uint64_t i = 0; i < kSamples; ++i) {
    const uint64_t at = common / kSamples * i + i % 16;
    agreeing += file[at] == old[at] ? 1 : 0;
  }
  const fast::Range all{0, file.size()};
  const bool beyond_the_model =
      file.size() > kMaxPart ||
      (agreeing < kSamples / 16 && fast::EstimateLiterals(file, {&all, 1}) > 0.97 * file.size());
  return beyond_the_model && NewShare(file, {&all, 1}, old) > 0.995;
}

}  // namespace

uint64_t WorkAllowed(const SummaryOptions& options) {
  if (options.effort == Effort::kQuick) return 0;
  return std::min(options.work.value_or(options.effort == Effort::kMax ? kMaxWork : kNormalWork),
                  kMaxWork - kMostOverrun);
}

Tailor::Tailor(ByteView file, const SummaryOptions& options)
    : file_(file), old_(options.against.front()), options_(options) {
  // Where one part can see everything, the model says what is unchanged in fewer bits than hashes
  // do. It is only slower.
  const bool worth_hashing = options.effort == Effort::kMax
                                 ? old_.size() > kMaxView || file.size() > kMaxPart
                                 : file.size() > 128 << 10;
  if (!worth_hashing) return;
  outline_ =
      FitOutline(file, old_, fast::Depth::kCoarse, options.seed, Stage(options.progress, 0, 0.3));
}

Result<uint64_t> Tailor::Estimate() const {
  return EstimateParts(file_, old_, outline_, options_.temporary_folder);
}

// Whether the parts cost far more than their bytes that are truly new. Then the old file has the
// others out of view, in pieces too small for the outline.
bool Tailor::HidesMatches(uint64_t payload_size) const {
  if (payload_size < std::max<uint64_t>(2048, old_.size() >> 12)) return false;
  const std::vector<fast::Range> missing = MissingRanges({old_, outline_.found, file_.size()});
  if (TotalSize(missing) < kTailorSnippets) return false;
  const double fair = NewShare(file_, missing, old_) * fast::EstimateLiterals(file_, missing);
  return payload_size > 1.5 * fair + TotalSize(missing) / 256.0;
}

Result<std::optional<Tailored>> Tailor::Make(uint64_t work) const {
  if (outline_.found.empty() && AreUnrelated(file_, old_)) return {std::nullopt};
  const Progress progress = Stage(options_.progress, 0.3, 1);
  DOCEX_ASSIGN(Parts best, EncodeParts(file_, old_, outline_, options_, work, progress));
  const auto try_outline = [&](fast::Depth depth) -> Status {
    const fast::Outline outline = FitOutline(file_, old_, depth, options_.seed, {});
    if (outline.found.empty()) return {};
    DOCEX_ASSIGN(Parts other, EncodeParts(file_, old_, outline, options_, work, {}));
    if (other.payload.size() < best.payload.size()) best = std::move(other);
    return {};
  };
  // Hashes find a moved block sooner than the model does.
  if (options_.effort == Effort::kMax && outline_.found.empty() && best.work < kNormalWork / 4) {
    DOCEX_TRY(try_outline(fast::Depth::kCoarse));
  }
  if (!best.saw_everything && HidesMatches(best.payload.size())) {
    DOCEX_TRY(try_outline(fast::Depth::kFine));
  }
  // The whole file needs no old one, so it wins a near tie.
  const uint64_t size = best.payload.size();
  if (CompressesTo(file_, size + size / 256 + 8)) return {std::nullopt};
  return std::optional(Tailored{std::move(best.payload), best.work});
}

}  // namespace docex::tailored
