#include "core/summary/envelope.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/checksum.h"
#include "docex/wire.h"

namespace docex {
namespace {

// The first byte is not ASCII, so tools take the file for binary.
constexpr std::array<uint8_t, 3> kMagic = {0xd0, 'C', 'X'};
constexpr uint8_t kVersion = 1;

Bytes Header(Scheme scheme, uint64_t file_size, const Digest& digest) {
  Bytes header(kMagic.begin(), kMagic.end());
  header.push_back(kVersion);
  header.push_back(static_cast<uint8_t>(scheme));
  PutVarint(header, file_size);
  PutBytes(header, digest);
  return header;
}

}  // namespace

uint64_t EnvelopeSize(uint64_t file_size) {
  return Header(Scheme::kWhole, file_size, {}).size() + kChecksumSize;
}

Status EnvelopeWriter::Begin(Scheme scheme, uint64_t file_size, const Digest& digest) {
  return Write(Header(scheme, file_size, digest));
}

Status EnvelopeWriter::Write(ByteView piece) {
  checksum_ = Checksum(checksum_, piece);
  size_ += piece.size();
  return out_(piece);
}

Status EnvelopeWriter::End() {
  Bytes trailer;
  PutFixed(trailer, checksum_, kChecksumSize);
  return Write(trailer);
}

Result<Envelope> OpenEnvelope(ByteView summary) {
  ByteReader reader(summary);
  if (!std::ranges::equal(reader.Take(kMagic.size()), kMagic)) {
    return Error{Fault::kCorrupt, "not a docex summary; make one with `docex summarize`"};
  }
  if (const uint8_t version = reader.Byte(); version > kVersion) {
    return Error{Fault::kUnknownVersion,
                 fmt::format("the summary has format {}, and this docex reads up to format {}; "
                             "upgrade docex",
                             version, kVersion)};
  } else if (version == 0) {
    return DamagedSummary("it names no format");
  }
  Envelope envelope;
  envelope.scheme = static_cast<Scheme>(reader.Byte());
  envelope.file_size = reader.Varint();
  std::ranges::copy(reader.Take(envelope.digest.size()), envelope.digest.begin());
  if (reader.remaining() < kChecksumSize) return DamagedSummary("it is cut short");
  envelope.payload = reader.Take(reader.remaining() - kChecksumSize);
  if (reader.Fixed(kChecksumSize) != Checksum(0, summary.first(summary.size() - kChecksumSize))) {
    return DamagedSummary("it fails its checksum");
  }
  if (envelope.file_size > kMaxFileSize) return DamagedSummary("it claims a file over 1 TiB");
  return envelope;
}

Error DamagedSummary(std::string_view what) {
  return {Fault::kCorrupt, fmt::format("the summary is damaged: {}; get it again", what)};
}

}  // namespace docex
