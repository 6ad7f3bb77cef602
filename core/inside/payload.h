// The payload of an `inside` or `tailored-inside` summary: one summary of the file's content, and
// one of its recipe. docs/formats/inside.md describes the bytes.
#pragma once

#include "core/format/envelope.h"
#include "core/inside/recipe.h"

namespace docex::inside {

// A summary without its envelope. The file's own digest checks it in the end.
struct Section {
  Scheme scheme = Scheme::kWhole;  // Or kFast; in a kTailoredInside summary, kTailored.
  uint64_t size = 0;               // Of what it describes.
  ByteView payload;
};

struct Payload {
  std::optional<Tolerance> tolerance;  // What was asked for, in the content. For people.
  Section content;
  // Streams of the old file. Their records are the old version of the recipe.
  std::vector<Prediction> old_records;
  Section recipe;
};

Status WritePayload(const Payload& payload, const Sink& out);
Bytes WritePayload(const Payload& payload);
// Refuses one that claims more than the limits allow.
Result<Payload> ReadPayload(const Envelope& envelope);

// Those of `payload.old_records` that `old` has.
std::span<const Prediction> OldRecordsIn(const Payload& payload, const Expansion& old);

// The new file's content, with a way to write each stream again. `old` must be able to write its
// records. Nothing is compressed yet, and nothing is checked against the digest.
Result<Expansion> Advance(const Expansion& old, const Payload& payload, const std::string& folder);

// Restore, for a file that Advance gave. If it makes no sense, the old file takes the blame.
Status RestoreReceived(const Expansion& file, uint64_t file_size, const std::string& folder,
                       const Sink& out);

// For the table of schemes.
Status DescribePayload(const Envelope& envelope, SummaryInfo& info);
Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress);

}  // namespace docex::inside
