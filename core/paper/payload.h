// The paper's four schemes as the rest of the library sees them: their parameters, their limits,
// their bytes (docs/formats/schemes.md), and their entries in the table of schemes. Start here.
#pragma once

#include <optional>

#include "core/format/envelope.h"
#include "core/paper/levels.h"
#include "docex/summary.h"

namespace docex::paper {

// What a payload does not say about itself.
struct Subject {
  Scheme scheme;
  uint64_t size;  // Of the file.
  int symbol_bits = 8;
};

// The most edits that the scheme takes at this file size; zero if the file is too large for it.
[[nodiscard]] uint64_t MaxEdits(Scheme scheme, uint64_t size);

// Says which limit a request is past, if it is past one. The message suggests nothing.
Status CheckLimits(const Subject& subject, uint64_t edits);

// Summarises the first `subject.size` symbols of `text`, for 1 to MaxEdits edits. Only
// `deterministic` looks at the rest of `text`, and only it ignores `seed`.
[[nodiscard]] Bytes MakePayload(const Subject& subject, ByteView text, size_t edits, uint64_t seed);

// Fails unless the payload has exactly the form and size that MakePayload gives.
[[nodiscard]] std::optional<Summary> ParsePayload(const Subject& subject, ByteView payload);

// The scheme's best result from `base`. The caller checks a digest.
[[nodiscard]] std::optional<Bytes> Recover(Scheme scheme, ByteView base, const Summary& summary);

// The entries that the four schemes share in the table of schemes; see SchemeCodec.
Result<Bytes> Encode(ByteView file, const SummaryOptions& options);
Status Describe(const Envelope& envelope, SummaryInfo& info);
Status Decode(ByteView old, const Envelope& envelope, const Sink& out, const Progress& progress);

}  // namespace docex::paper
