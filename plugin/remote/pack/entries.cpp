#include "plugin/remote/pack/entries.h"

#include <algorithm>

#include "docex/digest.h"
#include "plugin/git/pack_format.h"
#include "plugin/remote/pack/git_delta.h"

namespace docex::remote {
namespace {

// git's own defaults, pack.depth and core.bigFileThreshold. It applies a delta in memory.
constexpr int kMaxDepth = 50;
constexpr size_t kMaxDeltaFileSize = size_t{512} << 20;
// Each kept pack brings the next `git gc --auto` nearer, so small ones are not worth it.
constexpr uint64_t kLeastKeptSize = uint64_t{4} << 20;

// Judges by a few pieces, because zlib is slowest on just what it cannot shrink.
bool Compresses(ByteView content) {
  constexpr size_t kPieces = 16;
  constexpr size_t kPieceSize = 4096;
  if (content.size() < kPieces * kPieceSize) return true;
  Bytes deflated;
  for (size_t i = 0; i < kPieces; ++i) {
    const ByteView piece = content.subspan(content.size() / kPieces * i, kPieceSize);
    if (!Deflate({piece}, Squeeze::kQuick, AppendTo(deflated)).ok()) return true;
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
  DOCEX_TRY(spool_.Write(PackEntryHeader(ObjectType::kBlob, content.size())));
  return Deflate({content}, compresses ? Squeeze::kQuick : Squeeze::kNone, spool_.sink());
}

bool PackEntries::BestKeptPacked() const { return incompressible_size_ >= kLeastKeptSize; }

Status PackEntries::AddDelta(ByteView content, const link::Base& base) {
  Spool spool;
  DOCEX_TRY(WriteGitDelta(base.content, content, spool.sink()));
  DOCEX_ASSIGN(const Input delta, spool.Finish());
  DOCEX_TRY(spool_.Write(PackEntryHeader(ObjectType::kDeltaOverId, delta.view().size())));
  DOCEX_TRY(spool_.Write(FromHex(base.id).value_or(Bytes())));
  return Deflate({delta.view()}, Compresses(delta.view()) ? Squeeze::kQuick : Squeeze::kNone,
                 spool_.sink());
}

}  // namespace docex::remote
