#include "plugin/filter/format/stored_blob.h"

#include <fmt/core.h>

#include <algorithm>

#include "docex/summary.h"
#include "docex/wire.h"
#include "plugin/filter/format/filling.h"

namespace docex {
namespace {

constexpr std::string_view kFirstLine =
    "docex stored file: to see its content, install docex and run 'git docex install'";
// The NUL makes git treat the blob as binary.
constexpr std::string_view kLineEnd{"\n\0", 2};
constexpr uint8_t kVersion = 1;
constexpr size_t kChecksumSize = 8;

// What follows the first line, as it was before filling.
Result<Bytes> Body(ByteView blob, bool whole) {
  if (!IsStoredBlob(blob)) return DamagedBlob("it lacks its first line");
  Bytes body = UndoLineEndings(blob);
  body.erase(body.begin(), body.begin() + kFirstLine.size() + kLineEnd.size());
  if (!body.empty() && body[0] > kVersion) {
    return Error{Fault::kUnknownVersion,
                 fmt::format("it is stored in format {}; install a newer docex", body[0])};
  }
  if (!RemoveFillers(body, whole)) return DamagedBlob("a filler byte is missing or out of place");
  return body;
}

void PutIds(Bytes& out, const ObjectList& ids) {
  PutVarint(out, ids.size());
  if (!ids.empty()) out.push_back(ids[0].byte_size());
  for (const ObjectId& id : ids) PutBytes(out, id.bytes());
}

Result<ObjectList> TakeIds(ByteReader& in, std::string_view what, size_t limit) {
  ObjectList ids;
  const uint64_t count = in.Varint();
  if (count == 0) return ids;
  if (count > limit) return BlobPastLimit(what, count, limit);
  const size_t size = in.Byte();
  if ((size != 20 && size != 32) || count > in.remaining() / size) {
    return DamagedBlob("its list of blobs is cut short");
  }
  ids.resize(count);
  for (ObjectId& id : ids) id = ObjectId::FromBytes(in.Take(size));
  return ids;
}

Result<StoredHeader> TakeHeader(ByteReader& in) {
  StoredHeader header;
  const uint8_t version = in.Byte();
  header.file_size = in.Varint();
  std::ranges::copy(in.Take(header.digest.size()), header.digest.begin());
  header.sketch.resize(in.Byte());
  for (uint32_t& value : header.sketch) value = in.Fixed(sizeof value);
  header.summary_size = in.Varint();
  DOCEX_ASSIGN(header.chain, TakeIds(in, "bases", kMaxChain));
  DOCEX_ASSIGN(header.parts, TakeIds(in, "parts", kMaxParts));
  if (!in.ok() || version != kVersion || header.sketch.size() > kSketchSize) {
    return DamagedBlob("its header is cut short or out of range");
  }
  DOCEX_TRY(CheckSizes(header));
  if (ObjectIds(header.chain.begin(), header.chain.end()).size() != header.chain.size()) {
    return DamagedBlob("its chain goes round in a circle");
  }
  return header;
}

uint64_t InlineSize(const StoredHeader& header) {
  return header.parts.empty() ? header.summary_size : 0;
}

}  // namespace

bool IsStoredBlob(ByteView blob) {
  std::string_view text = AsText(blob);
  if (!text.starts_with(kFirstLine)) return false;
  text.remove_prefix(kFirstLine.size());
  if (text.starts_with('\r')) text.remove_prefix(1);
  return text.starts_with(kLineEnd);
}

Error DamagedBlob(std::string_view how) {
  return {Fault::kCorrupt, fmt::format("the stored blob is damaged: {}", how)};
}

Error BlobPastLimit(std::string_view what, uint64_t claimed, uint64_t limit) {
  return {Fault::kCorrupt,
          fmt::format("the stored blob is damaged or past a limit: it claims {} {}, "
                      "and docex reads at most {}",
                      claimed, what, limit)};
}

Status CheckSizes(const StoredHeader& header) {
  if (header.file_size > kMaxFileSize) {
    return BlobPastLimit("bytes of content", header.file_size, kMaxFileSize);
  }
  // No summary is much larger than its file, since the file itself would do.
  const uint64_t most = 2 * header.file_size + 4096;
  if (header.summary_size > most)
    return BlobPastLimit("bytes of summary", header.summary_size, most);
  return {};
}

Bytes EncodeStoredBlob(const StoredHeader& header, ByteView summary) {
  Bytes body{kVersion};
  PutVarint(body, header.file_size);
  PutBytes(body, header.digest);
  body.push_back(header.sketch.size());
  for (const uint32_t value : header.sketch) PutFixed(body, value, sizeof value);
  PutVarint(body, header.summary_size);
  PutIds(body, header.chain);
  PutIds(body, header.parts);
  body.reserve(body.size() + summary.size() + kChecksumSize);
  PutBytes(body, summary);
  const Digest checksum = Sha256(body);
  PutBytes(body, ByteView(checksum).first(kChecksumSize));

  Bytes blob;
  PutBytes(blob, AsBytes(kFirstLine));
  PutBytes(blob, AsBytes(kLineEnd));
  PutFilled(blob, body);
  return blob;
}

Result<StoredBlob> DecodeStoredBlob(ByteView blob) {
  // A large blob is copied only if its header accounts for its size.
  if (blob.size() > kMaxHeaderSize) {
    DOCEX_ASSIGN(const StoredHeader claims, DecodeStoredHeader(blob));
    if (blob.size() - kMaxHeaderSize > 2 * InlineSize(claims)) {
      return DamagedBlob("it is too long for its header");
    }
  }
  DOCEX_ASSIGN(Bytes body, Body(blob, /*whole=*/true));
  if (body.size() < kChecksumSize) return DamagedBlob("it is cut short");
  const ByteView checked = ByteView(body).first(body.size() - kChecksumSize);
  const Digest checksum = Sha256(checked);
  if (!std::equal(body.end() - kChecksumSize, body.end(), checksum.begin())) {
    return DamagedBlob("it fails its checksum");
  }
  ByteReader in(checked);
  DOCEX_ASSIGN(StoredHeader header, TakeHeader(in));
  if (in.remaining() != InlineSize(header)) {
    return DamagedBlob("its summary has the wrong size");
  }
  body.resize(checked.size());
  body.erase(body.begin(), body.end() - in.remaining());
  return StoredBlob{std::move(header), std::move(body)};
}

Result<StoredHeader> DecodeStoredHeader(ByteView start) {
  DOCEX_ASSIGN(const Bytes body,
               Body(start.first(std::min(start.size(), kMaxHeaderSize)), /*whole=*/false));
  ByteReader in(body);
  return TakeHeader(in);
}

Result<Bytes> DecodeSummaryStart(ByteView start) {
  DOCEX_ASSIGN(const Bytes body, Body(start, /*whole=*/false));
  ByteReader in(body);
  DOCEX_TRY(TakeHeader(in));
  return Bytes(body.end() - in.remaining(), body.end());
}

}  // namespace docex
