// The compressed copy of a file, which may follow the tables in its published file.
//
// Tables serve a receiver whose version is near. One that is far off needs most of the file, and
// the server would send that uncompressed. So the publisher adds the file in zstd frames, behind an
// index of their sizes. A receiver can take any of the frames, and resume between two of them.
// docex 1.0 never reads past the tables, so it does not notice the copy.
#pragma once

#include <optional>

#include "core/fast/match/grid.h"
#include "docex/digest.h"

namespace docex::fast {

// Where each frame lies in the published file.
class CopyIndex {
 public:
  // No index for a file of this size is longer.
  static uint64_t MaxSize(uint64_t file_size);
  // Reads the index at the start of `bytes`, which came from `offset` of the published file.
  // Nothing if it is missing, damaged, of a later version or of another file: all mean "no copy".
  static std::optional<CopyIndex> Read(ByteView bytes, uint64_t offset, uint64_t file_size,
                                       const Digest& digest);
  // A guess, for pricing, at the index of a copy that fills `place`.
  static CopyIndex Estimate(Range place, uint64_t file_size);

  // Frame i holds block i of this grid.
  const Grid& grid() const { return grid_; }
  Range Place(uint64_t frame) const { return {offsets_[frame], offsets_[frame + 1]}; }
  uint64_t frames_size() const { return offsets_.back() - offsets_.front(); }

 private:
  Grid grid_;
  std::vector<uint64_t> offsets_;  // Of each frame, and of the end.
};

// The publisher's side. The copy's size decides how much is left for the tables, which come first,
// so it is measured before it is written.
class CompressedCopy {
 public:
  // Nothing if the copy would take more than `limit` bytes. `file` must outlive the result.
  static std::optional<CompressedCopy> Make(ByteView file, uint64_t limit,
                                            const Progress& progress);

  uint64_t size() const { return size_; }
  Status Write(const Digest& digest, const Sink& out) const;

 private:
  CompressedCopy(Grid grid, ByteView file);
  void AddBatch();
  bool FramesAreTooSmall() const;
  std::vector<Bytes> CompressBatch(uint64_t first_frame) const;

  ByteView file_;
  Grid grid_;
  uint64_t size_ = 0;
  std::vector<uint32_t> frame_sizes_;
  std::vector<Bytes> first_frames_;  // The others are compressed again, to bound memory.
};

}  // namespace docex::fast
