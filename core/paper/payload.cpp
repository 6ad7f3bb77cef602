// A payload is the number of edits and the seed, then rows of hashes whose sizes follow from those.
#include "core/paper/payload.h"

#include <fmt/core.h>

#include <climits>

#include "core/format/errors.h"
#include "core/paper/hash.h"
#include "core/paper/levelwise.h"
#include "core/paper/optimal.h"
#include "core/paper/seed_search.h"
#include "docex/wire.h"

namespace docex::paper {
namespace {

// Memory is a multiple of the size, and time of size * edits. Time also has a term in edits alone:
// their square in Algorithm 1, and their cube in Algorithm 2.
constexpr uint64_t kMaxSize = uint64_t{16} << 20;
constexpr uint64_t kMaxSizeTimesEdits = uint64_t{1} << 29;
constexpr uint64_t kMaxLevelwiseEdits = 1024;
constexpr uint64_t kMaxOptimalEdits = 256;
static_assert(CHAR_BIT * (kMaxSize + 2 * kMaxLevelwiseEdits) <= kTableWidth);

LevelCode CodeOf(Scheme scheme) {
  return scheme == Scheme::kIms ? LevelCode::kErasures : LevelCode::kErrorsAndErasures;
}

Parameters ParametersOf(const Subject& subject, size_t edits, uint64_t seed) {
  const auto with_width = [&](int hash_bits) {
    return Parameters{subject.size, edits, hash_bits, seed, subject.symbol_bits};
  };
  switch (subject.scheme) {
    case Scheme::kIms:
      return with_width(ImsHashBits(subject.size));
    case Scheme::kSimple:
      return with_width(SimpleHashBits(subject.size, edits));
    case Scheme::kOptimal:
      return with_width(kOptimalHashBits);
    default:
      return Candidate(with_width(DeterministicHashBits(subject.size, edits)), seed);
  }
}

std::vector<RowShape> ShapeOf(Scheme scheme, const Parameters& parameters) {
  return scheme == Scheme::kOptimal ? OptimalShape(parameters)
                                    : LevelwiseShape(parameters, CodeOf(scheme));
}

Result<Summary> Parse(const Envelope& envelope) {
  std::optional<Summary> summary =
      ParsePayload({envelope.scheme, envelope.file_size}, envelope.payload);
  if (!summary) return DamagedSummary("its hashes do not fit its sizes");
  return std::move(*summary);
}

}  // namespace

uint64_t MaxEdits(Scheme scheme, uint64_t size) {
  if (size > kMaxSize) return 0;
  return std::min(scheme == Scheme::kOptimal ? kMaxOptimalEdits : kMaxLevelwiseEdits,
                  kMaxSizeTimesEdits / std::max<uint64_t>(size, 1));
}

Status CheckLimits(const Subject& subject, uint64_t edits) {
  const uint64_t most = MaxEdits(subject.scheme, subject.size);
  if (most == 0) {
    return Error{Fault::kUsage, fmt::format("takes files of up to {} MiB", kMaxSize >> 20)};
  }
  if (edits > most) {
    return Error{Fault::kUsage, fmt::format("takes up to {} edits for a file of this size", most)};
  }
  return {};
}

Bytes MakePayload(const Subject& subject, ByteView text, size_t edits, uint64_t seed) {
  const Parameters parameters = subject.scheme == Scheme::kDeterministic
                                    ? FindGoodSeed(text, ParametersOf(subject, edits, 0))
                                    : ParametersOf(subject, edits, seed);
  const Summary summary = subject.scheme == Scheme::kOptimal
                              ? SummarizeOptimal(text, parameters)
                              : SummarizeLevelwise(text, parameters, CodeOf(subject.scheme));
  BitWriter rows;
  auto row = summary.rows.begin();
  for (const RowShape& shape : ShapeOf(subject.scheme, parameters)) {
    for (const Word word : *row++) rows.Put(word, shape.bits);
  }
  Bytes payload;
  PutVarint(payload, edits);
  PutVarint(payload, parameters.seed);
  PutBytes(payload, rows.bytes());
  return payload;
}

std::optional<Summary> ParsePayload(const Subject& subject, ByteView payload) {
  ByteReader header(payload);
  const uint64_t edits = header.Varint();
  const uint64_t seed = header.Varint();
  if (!header.ok() || edits == 0 || edits > MaxEdits(subject.scheme, subject.size)) {
    return std::nullopt;
  }
  Summary summary{ParametersOf(subject, edits, seed), {}};
  BitReader rows(header.TakeRest());
  for (const RowShape& shape : ShapeOf(subject.scheme, summary.parameters)) {
    if (shape.count > rows.remaining() / shape.bits) return std::nullopt;
    for (Word& word : summary.rows.emplace_back(shape.count)) word = rows.Get(shape.bits);
  }
  const uint64_t padding = rows.remaining();
  if (padding >= CHAR_BIT || rows.Get(static_cast<int>(padding)) != 0) return std::nullopt;
  return summary;
}

std::optional<Bytes> Recover(Scheme scheme, ByteView base, const Summary& summary) {
  const size_t size = summary.parameters.size;
  const size_t edits = summary.parameters.edits;
  // This also ties all the work below to the size of a file that is really there.
  if (base.size() > size + edits || size > base.size() + edits) return std::nullopt;
  if (scheme == Scheme::kOptimal) {
    if (auto recovery = RecoverOptimal(base, summary)) return std::move(recovery->file);
  } else if (auto recovery = RecoverLevelwise(base, summary, CodeOf(scheme))) {
    return std::move(recovery->file);
  }
  return std::nullopt;
}

Result<Bytes> Encode(ByteView file, const SummaryOptions& options) {
  const Subject subject{options.scheme, file.size()};
  const uint64_t edits = std::max<uint64_t>(options.edits.value_or(0), 1);
  if (const Status within = CheckLimits(subject, edits); !within.ok()) {
    return Error{Fault::kUsage, fmt::format("scheme '{}' {}; use scheme 'fast'",
                                            SchemeName(options.scheme), within.error().message)};
  }
  return MakePayload(subject, file, edits, options.seed);
}

Status Describe(const Envelope& envelope, SummaryInfo& info) {
  DOCEX_ASSIGN(const Summary summary, Parse(envelope));
  info.seed = summary.parameters.seed;
  info.tolerance = Tolerance{summary.parameters.edits, summary.parameters.edits};
  return {};
}

Status Decode(ByteView old, const Envelope& envelope, const Sink& out,
              const Progress& /*progress*/) {
  DOCEX_ASSIGN(const Summary summary, Parse(envelope));
  const std::optional<Bytes> file = Recover(envelope.scheme, old, summary);
  if (!file) return TooManyChanges();
  return out(*file);
}

}  // namespace docex::paper
