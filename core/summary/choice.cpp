// A container's plain summary is cheap to size and dear to make, so each way here sizes it first,
// looks inside, and makes it only if it may still win.
#include "core/summary/choice.h"

#include "core/fast/engine.h"
#include "core/inside/encoder.h"
#include "core/inside/expansion.h"
#include "core/tailored/encoder.h"

namespace docex {
namespace {

constexpr uint64_t kMostCompressedHarder = uint64_t{24} << 20;

// A changed deflate stream leaves a long run of new bytes. Without one, nobody need look for it.
constexpr uint64_t kLeastRunInStream = 128;

Result<Choice> ChoosePlain(ByteView file, const SummaryOptions& options,
                           const fast::GoAhead& go_ahead = {}) {
  DOCEX_ASSIGN(std::optional<Bytes> payload, fast::MakePayload(file, options, go_ahead));
  return payload ? Choice{Scheme::kFast, SharedBytes(*std::move(payload))} : Choice();
}

// `inside` wins unless the plain summary, or the whole file, is as small.
Choice Smaller(ByteView file, const SummaryOptions& options, Choice plain, Scheme scheme,
               const std::optional<SharedBytes>& inside) {
  if (!inside || (plain.scheme != Scheme::kWhole && plain.payload.size() <= inside->size())) {
    return plain;
  }
  if (CompressesTo(file, inside->size(), ForWhole(file, options))) return {};
  return {scheme, *inside};
}

Result<Choice> ChooseFitted(ByteView file, const SummaryOptions& options) {
  std::optional<SharedBytes> inside;
  const auto plain_may_win = [&](const fast::Outlook& plain) {
    if (plain.longest_run >= kLeastRunInStream) {
      inside = inside::FitPayload(file, options, Scheme::kInside, plain.size);
    }
    // The estimate can be far off, but a large payload is too dear to make just in case.
    const double doubt = plain.size > kMostCompressedHarder ? 1.25 : 4;
    return !inside || plain.size < doubt * inside->size();
  };
  DOCEX_ASSIGN(Choice plain, ChoosePlain(file, options, plain_may_win));
  return Smaller(file, options, std::move(plain), Scheme::kInside, inside);
}

Result<Choice> ChooseTailored(ByteView file, const SummaryOptions& options) {
  const tailored::Tailor tailor(file, options);
  const auto make_plain = [&]() -> Result<Choice> {
    DOCEX_ASSIGN(const auto made, tailor.Make(tailored::WorkAllowed(options)));
    return made ? Choice{Scheme::kTailored, made->payload} : Choice();
  };
  const auto look_inside = [&](uint64_t plain_size) -> std::optional<SharedBytes> {
    if (plain_size < kLeastRunInStream) return std::nullopt;
    return inside::FitPayload(file, options, Scheme::kTailoredInside, plain_size);
  };
  if (options.scheme == Scheme::kTailored) return make_plain();

  Choice plain;
  std::optional<SharedBytes> inside;
  if (inside::StartsAsContainer(file)) {
    DOCEX_ASSIGN(const uint64_t estimate, tailor.Estimate());
    inside = look_inside(estimate);
    if (!inside || inside->size() > estimate / 3) {
      DOCEX_ASSIGN(plain, make_plain());
    }
  } else {
    DOCEX_ASSIGN(plain, make_plain());
    inside = look_inside(plain.scheme == Scheme::kWhole ? file.size() : plain.payload.size());
  }
  return Smaller(file, options, std::move(plain), Scheme::kTailoredInside, inside);
}

Result<Choice> ChooseTolerantInside(ByteView file, const SummaryOptions& options) {
  const uint64_t budget = options.budget.value_or(fast::DefaultBudget(file.size()));
  if (!options.edits && CompressesTo(file, budget - std::min(budget, EnvelopeSize(file.size())))) {
    return Choice();
  }
  DOCEX_ASSIGN(const auto payload, inside::MakeTolerantPayload(file, options));
  if (!payload) return ChoosePlain(file, options);
  return Smaller(file, options, {}, Scheme::kInside, payload);
}

}  // namespace

Release OldestReader(const SummaryOptions& options) {
  if (options.scheme != Scheme::kFast)
    return std::min(options.compatible, FirstReader(options.scheme));
  return options.look_inside ? options.compatible : Release::k1_0;
}

bool HasOneReceiver(const SummaryOptions& options) {
  return options.against.size() == 1 && options.edits.value_or(0) == 0;
}

Compression ForWhole(ByteView file, const SummaryOptions& options) {
  // Whoever names old files has asked for the fewest bytes.
  const bool harder = !options.against.empty() && file.size() <= kMostCompressedHarder;
  return {.level = harder ? 6 : 3};
}

Result<Choice> Choose(ByteView file, const SummaryOptions& options) {
  const Release reader = OldestReader(options);
  if (reader >= Release::k1_2 && HasOneReceiver(options)) {
    Result<Choice> choice = ChooseTailored(file, options);
    // It may lack room for a temporary file, which the other schemes can do without.
    if (choice.ok() || options.scheme != Scheme::kFast) return choice;
  }
  const bool exact = !options.against.empty() && options.edits.value_or(0) == 0;
  if (reader >= Release::k1_1 && exact) return ChooseFitted(file, options);
  if (options.scheme == Scheme::kInside) return ChooseTolerantInside(file, options);
  return ChoosePlain(file, options);
}

}  // namespace docex
