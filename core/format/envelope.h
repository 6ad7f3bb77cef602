// What every summary has around its scheme's payload: a header before it and a checksum after it.
#pragma once

#include <array>

#include "docex/summary.h"

namespace docex {

// How each kind of file starts. The first byte is not ASCII, so tools take the file for binary.
using Magic = std::array<uint8_t, 3>;
inline constexpr Magic kSummaryMagic = {0xd0, 'C', 'X'};
inline constexpr Magic kPublishedMagic = {0xd0, 'C', 'P'};

struct Envelope {
  Scheme scheme = Scheme::kWhole;
  uint64_t file_size = 0;
  Digest digest{};
  ByteView payload;
  ByteView folder;  // Only if the file is a folder's stream: see core/folder/fields.h.
};

// The bytes that the envelope adds to a payload.
uint64_t EnvelopeSize(uint64_t file_size);

// Writes the header at once, then the payload piece by piece, then the checksum.
class EnvelopeWriter {
 public:
  explicit EnvelopeWriter(Sink out) : out_(std::move(out)) {}

  Status Begin(Scheme scheme, uint64_t file_size, const Digest& digest, ByteView folder = {});
  Status Write(ByteView piece);
  Status End();
  uint64_t size() const { return size_; }

 private:
  Sink out_;
  uint32_t checksum_ = 0;
  uint64_t size_ = 0;
};

Status WriteEnvelope(const Envelope& envelope, const Sink& out);

// Checks the magic, the version and the checksum. The scheme may still be unknown.
Result<Envelope> OpenEnvelope(ByteView summary);

}  // namespace docex
