#include "plugin/remote/pack/entries.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>

#include "docex/digest.h"
#include "plugin/remote/pack/git_delta.h"

namespace docex::remote {
namespace {

constexpr int kBlobType = 3;
constexpr int kRefDeltaType = 7;

// git's own defaults, pack.depth and core.bigFileThreshold. It applies a delta in memory.
constexpr int kMaxDepth = 50;
constexpr size_t kMaxDeltaFileSize = size_t{512} << 20;
// Each kept pack brings the next `git gc --auto` nearer, so small ones are not worth it.
constexpr uint64_t kLeastKeptSize = uint64_t{4} << 20;

Status Deflate(ByteView bytes, int level, const Sink& out) {
  constexpr size_t kStep = size_t{1} << 18;
  z_stream stream{};
  if (deflateInit(&stream, level) != Z_OK) return Error{Fault::kIo, "out of memory"};
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> owner(&stream, deflateEnd);
  Bytes buffer(std::min(kStep, bytes.size() + 64));
  for (int state = Z_OK; state != Z_STREAM_END;) {
    const size_t offered = std::min(bytes.size(), kStep);
    stream.next_in = bytes.data();
    stream.avail_in = offered;
    stream.next_out = buffer.data();
    stream.avail_out = buffer.size();
    state = deflate(&stream, offered == bytes.size() ? Z_FINISH : Z_NO_FLUSH);
    bytes = bytes.subspan(offered - stream.avail_in);
    DOCEX_TRY(out({buffer.data(), buffer.size() - stream.avail_out}));
  }
  return {};
}

// Judges by a few pieces, because zlib is slowest on just what it cannot shrink.
bool Compresses(ByteView content) {
  constexpr size_t kPieces = 16;
  constexpr size_t kPieceSize = 4096;
  if (content.size() < kPieces * kPieceSize) return true;
  Bytes deflated;
  for (size_t i = 0; i < kPieces; ++i) {
    const ByteView piece = content.subspan(content.size() / kPieces * i, kPieceSize);
    if (!Deflate(piece, Z_BEST_SPEED, AppendTo(deflated)).ok()) return true;
  }
  return deflated.size() < kPieces * kPieceSize * 97 / 100;
}

}  // namespace

Status PackEntries::Add(const std::string& id, ByteView content, const link::Base& base) {
  const auto in_pack = depths_.find(base.id);
  const int depth = in_pack != depths_.end() ? in_pack->second + 1 : 1;
  const bool compresses = Compresses(content);
  // To keep a delta of a blob outside the pack, git deflates a copy of that blob. What does not
  // compress takes no more room whole, and far less time.
  const bool as_delta = !base.content.empty() && !content.empty() && depth <= kMaxDepth &&
                        std::max(content.size(), base.content.size()) < kMaxDeltaFileSize &&
                        (compresses || in_pack != depths_.end());
  ++count_;
  id_size_ = id.size() / 2;
  depths_[id] = as_delta ? depth : 0;
  if (!compresses) incompressible_size_ += content.size();
  if (as_delta) return AddDelta(content, base);
  DOCEX_TRY(WriteHeader(kBlobType, content.size()));
  return Deflate(content, compresses ? Z_BEST_SPEED : Z_NO_COMPRESSION, spool_.sink());
}

bool PackEntries::BestKeptPacked() const { return incompressible_size_ >= kLeastKeptSize; }

Status PackEntries::AddDelta(ByteView content, const link::Base& base) {
  Spool spool;
  DOCEX_TRY(WriteGitDelta(base.content, content, spool.sink()));
  DOCEX_ASSIGN(const Input delta, spool.Finish());
  DOCEX_TRY(WriteHeader(kRefDeltaType, delta.view().size()));
  DOCEX_TRY(spool_.Write(FromHex(base.id).value_or(Bytes())));
  return Deflate(delta.view(), Compresses(delta.view()) ? Z_BEST_SPEED : Z_NO_COMPRESSION,
                 spool_.sink());
}

Status PackEntries::WriteHeader(int type, uint64_t size) {
  Bytes header{static_cast<uint8_t>(type << 4 | (size & 0xf))};
  for (size >>= 4; size > 0; size >>= 7) {
    header.back() |= 0x80;
    header.push_back(size & 0x7f);
  }
  return spool_.Write(header);
}

}  // namespace docex::remote
