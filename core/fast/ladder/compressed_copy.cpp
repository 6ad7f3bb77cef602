// Writes and reads the compressed copy. docs/formats/summaries.md gives its bytes.
#include "core/fast/ladder/compressed_copy.h"

#include <numeric>

#include "core/base/checksum.h"
#include "core/base/compression.h"
#include "core/base/parallel.h"
#include "docex/wire.h"

namespace docex::fast {
namespace {

constexpr uint8_t kCopyVersion = 1;
// A frame holds 1 MiB of the file, or 8 MiB where the file repeats itself from further back.
constexpr int kSmallFrameLevel = 20;
constexpr int kLargeFrameLevel = 23;
constexpr int kFrameSizeBytes = 4;
constexpr uint64_t kBatchSize = uint64_t{32} << 20;
constexpr uint64_t kMostKept = uint64_t{32} << 20;

uint64_t IndexSize(const Grid& grid) { return 2 + kFrameSizeBytes * grid.blocks() + kChecksumSize; }

// Covering the digest ties the index to the header, which may have been read from another version.
uint32_t IndexChecksum(const Digest& digest, ByteView index) {
  return Checksum(Checksum(0, digest), index);
}

// A file is published once and pulled often, and what the copy saves goes to the tables. These
// levels also make up for the matches that are lost between frames.
int ZstdLevelFor(uint64_t file_size) { return file_size <= kBatchSize ? 12 : 9; }

Bytes CompressFrame(ByteView bytes, int level) {
  Bytes frame;
  // With a sink that cannot fail, zstd fails only for want of memory.
  if (!Compress(bytes, {.level = level}, AppendTo(frame)).ok()) throw std::bad_alloc();
  return frame;
}

}  // namespace

uint64_t CopyIndex::MaxSize(uint64_t file_size) { return IndexSize({file_size, kSmallFrameLevel}); }

std::optional<CopyIndex> CopyIndex::Read(ByteView bytes, uint64_t offset, uint64_t file_size,
                                         const Digest& digest) {
  ByteReader reader(bytes);
  if (reader.Byte() != kCopyVersion) return std::nullopt;
  CopyIndex index;
  const Grid& grid = index.grid_ = {file_size, reader.Byte()};
  if (grid.level < kSmallFrameLevel || grid.level > kLargeFrameLevel ||
      IndexSize(grid) > bytes.size()) {
    return std::nullopt;
  }
  index.offsets_ = {offset + IndexSize(grid)};
  for (uint64_t frame = 0; frame < grid.blocks(); ++frame) {
    const uint64_t size = reader.Fixed(kFrameSizeBytes);
    // A frame is held in memory while it arrives.
    if (size == 0 || size > 2 * grid.block_size()) return std::nullopt;
    index.offsets_.push_back(index.offsets_.back() + size);
  }
  const uint32_t checksum = IndexChecksum(digest, bytes.first(IndexSize(grid) - kChecksumSize));
  if (reader.Fixed(kChecksumSize) != checksum) return std::nullopt;
  return index;
}

CopyIndex CopyIndex::Estimate(Range place, uint64_t file_size) {
  CopyIndex index;
  index.grid_ = {file_size, kSmallFrameLevel};
  index.offsets_ = {place.begin};
  for (uint64_t frame = 0; frame < index.grid_.blocks(); ++frame) {
    const __uint128_t covered = index.grid_.Block(frame).end;
    index.offsets_.push_back(place.begin + covered * place.size() / file_size);
  }
  return index;
}

std::optional<CompressedCopy> CompressedCopy::Make(ByteView file, uint64_t limit,
                                                   const Progress& progress) {
  // A quick level shows cheaply that most files which do not fit are far from it.
  if (!CompressesTo(file, limit + limit / 2)) return std::nullopt;
  CompressedCopy copy({file.size(), kSmallFrameLevel}, file);
  copy.AddBatch();
  if (copy.FramesAreTooSmall()) copy = CompressedCopy({file.size(), kLargeFrameLevel}, file);
  while (copy.size_ <= limit) {
    if (copy.frame_sizes_.size() == copy.grid_.blocks()) return copy;
    progress(static_cast<double>(copy.frame_sizes_.size()) / copy.grid_.blocks());
    copy.AddBatch();
  }
  return std::nullopt;
}

CompressedCopy::CompressedCopy(Grid grid, ByteView file)
    : file_(file), grid_(grid), size_(IndexSize(grid)) {}

void CompressedCopy::AddBatch() {
  const bool keep = size_ < kMostKept;
  for (Bytes& frame : CompressBatch(frame_sizes_.size())) {
    size_ += frame.size();
    frame_sizes_.push_back(frame.size());
    if (keep) first_frames_.push_back(std::move(frame));
  }
}

// Whether the file's first large frame would save a tenth of the small ones that it stands for.
bool CompressedCopy::FramesAreTooSmall() const {
  const ByteView start = Grid{file_.size(), kLargeFrameLevel}.Block(0).Of(file_);
  const auto sizes = std::span(frame_sizes_).first(Grid{start.size(), grid_.level}.blocks());
  const uint64_t small = std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
  return sizes.size() > 1 &&
         CompressFrame(start, ZstdLevelFor(file_.size())).size() < small - small / 10;
}

Status CompressedCopy::Write(const Digest& digest, const Sink& out) const {
  Bytes index = {kCopyVersion, static_cast<uint8_t>(grid_.level)};
  for (const uint32_t size : frame_sizes_) PutFixed(index, size, kFrameSizeBytes);
  PutFixed(index, IndexChecksum(digest, index), kChecksumSize);
  DOCEX_TRY(out(index));
  for (const Bytes& frame : first_frames_) DOCEX_TRY(out(frame));
  for (uint64_t done = first_frames_.size(); done < grid_.blocks();) {
    for (const Bytes& frame : CompressBatch(done)) {
      if (frame.size() != frame_sizes_[done++]) {
        return Error{Fault::kIo, "the file changed while it was read"};
      }
      DOCEX_TRY(out(frame));
    }
  }
  return {};
}

std::vector<Bytes> CompressedCopy::CompressBatch(uint64_t first_frame) const {
  std::vector<Bytes> frames(std::min(kBatchSize >> grid_.level, grid_.blocks() - first_frame));
  ForEachIndex(frames.size(), frames.size() << grid_.level, [&](size_t i) {
    frames[i] = CompressFrame(grid_.Block(first_frame + i).Of(file_), ZstdLevelFor(file_.size()));
  });
  return frames;
}

}  // namespace docex::fast
