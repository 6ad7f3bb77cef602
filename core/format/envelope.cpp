// Writes and checks the envelope. docs/formats/summaries.md gives its bytes.
#include "core/format/envelope.h"

#include <algorithm>

#include "core/base/checksum.h"
#include "core/format/errors.h"
#include "docex/wire.h"

namespace docex {
namespace {

constexpr uint8_t kSummaryVersion = 1;
// Added to the scheme, so that a docex that knows no folders asks for an upgrade.
constexpr uint8_t kOfFolder = 64;

Bytes Header(Scheme scheme, uint64_t file_size, const Digest& digest, ByteView folder = {}) {
  Bytes header(kSummaryMagic.begin(), kSummaryMagic.end());
  header.push_back(kSummaryVersion);
  header.push_back(static_cast<uint8_t>(scheme) + (folder.empty() ? 0 : kOfFolder));
  PutVarint(header, file_size);
  PutBytes(header, digest);
  if (!folder.empty()) PutVarint(header, folder.size());
  PutBytes(header, folder);
  return header;
}

}  // namespace

uint64_t EnvelopeSize(uint64_t file_size) {
  return Header(Scheme::kWhole, file_size, {}).size() + kChecksumSize;
}

Status EnvelopeWriter::Begin(Scheme scheme, uint64_t file_size, const Digest& digest,
                             ByteView folder) {
  return Write(Header(scheme, file_size, digest, folder));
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

Status WriteEnvelope(const Envelope& envelope, const Sink& out) {
  EnvelopeWriter writer(out);
  DOCEX_TRY(writer.Begin(envelope.scheme, envelope.file_size, envelope.digest, envelope.folder));
  DOCEX_TRY(writer.Write(envelope.payload));
  return writer.End();
}

Result<Envelope> OpenEnvelope(ByteView summary) {
  ByteReader reader(summary);
  const ByteView magic = reader.Take(kSummaryMagic.size());
  if (std::ranges::equal(magic, kPublishedMagic)) {
    return Error{Fault::kCorrupt, "a published file, not a summary; pull it from its web server"};
  }
  if (!std::ranges::equal(magic, kSummaryMagic)) {
    return Error{Fault::kCorrupt, "not a docex summary; check that it is the right file"};
  }
  const uint8_t version = reader.Byte();
  DOCEX_TRY(CheckVersion("the summary", version, kSummaryVersion));
  if (version == 0) return DamagedSummary("it names no format");
  Envelope envelope;
  const uint8_t scheme = reader.Byte();
  const bool of_folder =
      scheme >= kOfFolder && scheme <= kOfFolder + static_cast<uint8_t>(Scheme::kTailoredInside);
  envelope.scheme = static_cast<Scheme>(scheme - (of_folder ? kOfFolder : 0));
  envelope.file_size = reader.Varint();
  std::ranges::copy(reader.Take(envelope.digest.size()), envelope.digest.begin());
  if (of_folder) envelope.folder = reader.Take(reader.Varint());
  if (reader.remaining() < kChecksumSize || of_folder == envelope.folder.empty())
    return DamagedSummary("it is cut short");
  envelope.payload = reader.Take(reader.remaining() - kChecksumSize);
  if (reader.Fixed(kChecksumSize) != Checksum(0, summary.first(summary.size() - kChecksumSize))) {
    return DamagedSummary("it fails its checksum");
  }
  if (envelope.file_size > kMaxFileSize) return DamagedSummary("it claims a file over 1 TiB");
  return envelope;
}

}  // namespace docex
