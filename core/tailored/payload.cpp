// Writes the payload's fields, and reads ones that may be damaged or forged.
#include "core/tailored/payload.h"

#include "core/fast/tables/payload.h"
#include "core/format/errors.h"

namespace docex::tailored {
namespace {

// A part's second byte has these bits, above the model's scale.
constexpr uint8_t kHasModel = 16;
constexpr uint8_t kHasRaw = 32;
constexpr uint8_t kHasFrame = 64;
// Its first has this one, above the view's radius.
constexpr uint8_t kSeesUnused = 64;

void PutSized(Bytes& out, ByteView bytes) {
  PutVarint(out, bytes.size());
  PutBytes(out, bytes);
}

}  // namespace

uint64_t Payload::work() const {
  uint64_t total = 0;
  for (const Part& part : parts) total += part.modelled.work;
  return total;
}

Bytes WriteStart(ByteView outline, uint64_t parts) {
  Bytes out;
  PutSized(out, outline);
  PutVarint(out, parts);
  return out;
}

Bytes WritePart(const Part& part) {
  const Modelled<ByteView>& modelled = part.modelled;
  const bool has_model = !modelled.coded.empty();
  Bytes out;
  out.push_back(part.view.radius_bits | (part.view.unused ? kSeesUnused : 0));
  out.push_back((has_model ? kHasModel | modelled.scale : 0) |
                (modelled.raw.empty() ? 0 : kHasRaw) | (part.frame.empty() ? 0 : kHasFrame));
  PutVarint(out, part.size);
  if (has_model) {
    if (!part.frame.empty()) PutVarint(out, modelled.size);
    PutVarint(out, DivideUp(modelled.work, kWorkUnit));
    PutSized(out, modelled.coded);
    if (!modelled.raw.empty()) PutSized(out, modelled.raw);
  }
  if (!part.frame.empty()) PutSized(out, part.frame);
  return out;
}

std::optional<Part> ReadPart(ByteReader& in) {
  const uint8_t view = in.Byte();
  const uint8_t kind = in.Byte();
  Part part{.size = in.Varint(),
            .view = {.radius_bits = view % kSeesUnused, .unused = view >= kSeesUnused}};
  Modelled<ByteView>& modelled = part.modelled;
  if ((kind & kHasModel) != 0) {
    modelled.scale = kind % kHasModel;
    modelled.size = (kind & kHasFrame) != 0 ? in.Varint() : part.size;
    // Too much is refused later, with its own message.
    modelled.work = std::min(in.Varint(), kMaxWork / kWorkUnit + 1) * kWorkUnit;
    modelled.coded = in.Take(in.Varint());
    if ((kind & kHasRaw) != 0) modelled.raw = in.Take(in.Varint());
  }
  if ((kind & kHasFrame) != 0) part.frame = in.Take(in.Varint());
  const bool possible = view < 2 * kSeesUnused && kind < 2 * kHasFrame &&
                        part.view.radius_bits <= kMaxRadiusBits && modelled.scale <= kMaxScale &&
                        (kind == kHasFrame || !modelled.coded.empty()) &&
                        part.frame.empty() == (kind < kHasFrame) && part.size > 0 &&
                        part.size <= kMaxPart && modelled.size <= part.size;
  return in.ok() && possible ? std::optional(part) : std::nullopt;
}

Result<Payload> ReadPayload(ByteView bytes, uint64_t file_size) {
  ByteReader in(bytes);
  Payload payload{.outline = in.Take(in.Varint())};
  const uint64_t count = in.Varint();
  if (count > MaxParts(file_size)) return DamagedSummary("it has more parts than its file may");
  while (payload.parts.size() < count) {
    const std::optional<Part> part = ReadPart(in);
    if (!part) return DamagedSummary("one of its parts is impossible");
    payload.parts.push_back(*part);
  }
  if (!in.finished()) return DamagedSummary("its size does not match its parts");
  DOCEX_TRY(CheckWork(payload.work()));
  return payload;
}

Status DescribePayload(const Envelope& envelope, SummaryInfo& info) {
  DOCEX_ASSIGN(const Payload payload, ReadPayload(envelope.payload, envelope.file_size));
  if (!payload.outline.empty()) {
    DOCEX_ASSIGN(const fast::Layout layout, fast::ReadLayout(payload.outline, envelope.file_size));
    info.seed = layout.seed;
  }
  info.fitted = true;
  info.work += payload.work();
  return {};
}

}  // namespace docex::tailored
