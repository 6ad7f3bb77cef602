// The payload of a `tailored` summary: an outline, by which the receiver finds the large blocks
// that it has, and then the bytes of the holes between those, in *parts*. Each part is coded on its
// own, given a view of the old file: its first bytes by the model, and the rest as a zstd frame
// whose prefix is that view. docs/formats/summaries.md gives the bytes.
#pragma once

#include "core/format/envelope.h"
#include "core/tailored/model/model.h"
#include "core/tailored/view.h"
#include "docex/wire.h"

namespace docex::tailored {

// A part's work is stored in these units, rounded up.
inline constexpr uint64_t kWorkUnit = 1 << 16;

struct Part {
  uint64_t size = 0;  // Of its share of the holes.
  ViewRule view;
  Modelled<ByteView> modelled;
  ByteView frame;
};

struct Payload {
  ByteView outline;  // Empty if the whole file is one hole.
  std::vector<Part> parts;

  uint64_t work() const;
};

// Each part may have a large view, so their number is bounded by the bytes that they yield.
constexpr uint64_t MaxParts(uint64_t file_size) { return 2 + (file_size >> 20); }

Bytes WriteStart(ByteView outline, uint64_t parts);
Bytes WritePart(const Part& part);
// Nothing if it is impossible.
std::optional<Part> ReadPart(ByteReader& in);
inline bool HasOutline(ByteView payload) { return !payload.empty() && payload[0] != 0; }
// Refuses one that claims more work than kMaxWork.
Result<Payload> ReadPayload(ByteView bytes, uint64_t file_size);

Status DescribePayload(const Envelope& envelope, SummaryInfo& info);

}  // namespace docex::tailored
