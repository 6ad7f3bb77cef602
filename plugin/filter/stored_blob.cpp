#include "plugin/filter/stored_blob.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "docex/summary.h"
#include "docex/wire.h"

namespace docex {
namespace {

constexpr std::string_view kFirstLine =
    "docex stored file: to see its content, install docex and run 'git docex install'";
// The NUL makes git treat the blob as binary.
constexpr std::string_view kLineEnd{"\n\0", 2};
constexpr uint8_t kVersion = 1;
constexpr size_t kChecksumSize = 8;
// Breaks up the two pairs that git's conversions look for: CR LF, and the start of "$Id".
constexpr uint8_t kFiller = 0xff;

Error Damaged(std::string_view how) {
  return {Fault::kCorrupt, fmt::format("the stored blob is damaged: {}", how)};
}

// Shows `visit` the place after each `byte` that is not the last of `bytes`.
template <typename Visit>
void AfterEach(ByteView bytes, char byte, const Visit& visit) {
  const std::string_view text = AsText(bytes);
  for (size_t at = text.find(byte); at < text.size() && at + 1 < text.size();) {
    visit(at + 1);
    at = text.find(byte, at + 1);
  }
}

// The places, in order, of each byte that follows CR or '$' and that `is_wanted`.
template <typename Test>
std::vector<size_t> PairEnds(ByteView bytes, const Test& is_wanted) {
  std::vector<size_t> places;
  for (const char first : {'\r', '$'}) {
    AfterEach(bytes, first, [&](size_t at) {
      if (is_wanted(first, bytes[at])) places.push_back(at);
    });
  }
  std::ranges::sort(places);
  return places;
}

bool NeedsFiller(char first, uint8_t second) {
  return second == kFiller || (first == '\r' ? second == '\n' : second == 'I');
}

void PutFilled(Bytes& out, ByteView bytes) {
  const std::vector<size_t> places = PairEnds(bytes, NeedsFiller);
  out.reserve(out.size() + bytes.size() + places.size());
  size_t copied = 0;
  for (const size_t at : places) {
    PutBytes(out, bytes.subspan(copied, at - copied));
    out.push_back(kFiller);
    copied = at;
  }
  PutBytes(out, bytes.subspan(copied));
}

void EraseAt(Bytes& bytes, const std::vector<size_t>& places) {
  for (size_t i = 0; i < places.size(); ++i) {
    const size_t end = i + 1 < places.size() ? places[i + 1] : bytes.size();
    std::memmove(&bytes[places[i] - i], bytes.data() + places[i] + 1, end - places[i] - 1);
  }
  bytes.resize(bytes.size() - places.size());
}

// What follows the first line, as it was before filling.
Result<Bytes> Body(ByteView blob, bool whole) {
  if (!IsStoredBlob(blob)) return Damaged("it lacks its first line");
  Bytes body = UndoLineEndings(blob);
  body.erase(body.begin(), body.begin() + kFirstLine.size() + kLineEnd.size());
  if (!body.empty() && body[0] > kVersion) {
    return Error{Fault::kUnknownVersion,
                 fmt::format("it is stored in format {}; install a newer docex", body[0])};
  }
  const std::vector<size_t> fillers = PairEnds(body, NeedsFiller);
  for (const size_t at : fillers) {
    if (body[at] != kFiller || (at + 1 < body.size() && !NeedsFiller(body[at - 1], body[at + 1]))) {
      return Damaged("a filler byte is missing or out of place");
    }
  }
  // The start of a blob may end with one.
  if (whole && !fillers.empty() && fillers.back() + 1 == body.size())
    return Damaged("it is cut short");
  EraseAt(body, fillers);
  return body;
}

void PutIds(Bytes& out, const std::vector<ObjectId>& ids) {
  PutVarint(out, ids.size());
  if (!ids.empty()) out.push_back(ids[0].size() / 2);
  for (const ObjectId& id : ids) PutBytes(out, FromHex(id).value());
}

Result<std::vector<ObjectId>> TakeIds(ByteReader& in) {
  std::vector<ObjectId> ids;
  const uint64_t count = in.Varint();
  if (count == 0) return ids;
  const size_t size = in.Byte();
  if ((size != 20 && size != 32) || count > in.remaining() / size) {
    return Damaged("its list of blobs is cut short");
  }
  ids.resize(count);
  for (ObjectId& id : ids) id = ToHex(in.Take(size));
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
  DOCEX_ASSIGN(header.chain, TakeIds(in));
  DOCEX_ASSIGN(header.parts, TakeIds(in));
  if (!in.ok() || version != kVersion || header.file_size > kMaxFileSize ||
      header.sketch.size() > kSketchSize || header.chain.size() > kMaxChain) {
    return Damaged("its header is cut short or out of range");
  }
  return header;
}

}  // namespace

bool IsStoredBlob(ByteView blob) {
  std::string_view text = AsText(blob);
  if (!text.starts_with(kFirstLine)) return false;
  text.remove_prefix(kFirstLine.size());
  if (text.starts_with('\r')) text.remove_prefix(1);
  return text.starts_with(kLineEnd);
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
  DOCEX_ASSIGN(Bytes body, Body(blob, /*whole=*/true));
  if (body.size() < kChecksumSize) return Damaged("it is cut short");
  const ByteView checked = ByteView(body).first(body.size() - kChecksumSize);
  const Digest checksum = Sha256(checked);
  if (!std::equal(body.end() - kChecksumSize, body.end(), checksum.begin())) {
    return Damaged("it fails its checksum");
  }
  ByteReader in(checked);
  DOCEX_ASSIGN(StoredHeader header, TakeHeader(in));
  if (in.remaining() != (header.parts.empty() ? header.summary_size : 0)) {
    return Damaged("its summary has the wrong size");
  }
  body.resize(checked.size());
  body.erase(body.begin(), body.end() - in.remaining());
  return StoredBlob{std::move(header), std::move(body)};
}

Result<StoredHeader> DecodeStoredHeader(ByteView start) {
  DOCEX_ASSIGN(const Bytes body, Body(start, /*whole=*/false));
  ByteReader in(body);
  return TakeHeader(in);
}

Bytes UndoLineEndings(ByteView blob) {
  std::vector<size_t> returns;
  AfterEach(blob, '\r', [&](size_t at) {
    if (blob[at] == '\n') returns.push_back(at - 1);
  });
  Bytes undone(blob.begin(), blob.end());
  EraseAt(undone, returns);
  return undone;
}

}  // namespace docex
