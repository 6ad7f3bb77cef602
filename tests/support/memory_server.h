// A file and its published file, served from memory.
#pragma once

#include <algorithm>

#include "docex/published.h"

namespace docex::test {

class MemoryServer : public RangeSource {
 public:
  // Both must outlive it.
  MemoryServer(ByteView file, ByteView published) : file_(file), published_(published) {}

  Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) override {
    ByteView bytes = part == Part::kFile ? file_ : published_;
    bytes = bytes.subspan(std::min<uint64_t>(offset, bytes.size()));
    bytes = bytes.first(std::min<uint64_t>(size, bytes.size()));
    (part == Part::kFile ? file_bytes_ : published_bytes_) += bytes.size();
    ++requests_;
    // In awkward pieces, as a network gives them.
    for (size_t at = 0; at < bytes.size(); at += kPieceSize) {
      DOCEX_TRY(out(bytes.subspan(at, std::min(kPieceSize, bytes.size() - at))));
    }
    return {};
  }

  Observations Observed() const override { return observations_; }
  // Makes it pass for a web server at the end of a link whose round trip is worth so many bytes.
  void PlaceBehindLink(uint64_t round_trip_cost) {
    observations_ = {round_trip_cost, 6, published_.size()};
  }

  Result<Bytes> Pull(ByteView old, const PullOptions& options = {}) {
    Bytes pulled;
    DOCEX_TRY(docex::Pull(old, *this, options, AppendTo(pulled)));
    return pulled;
  }

  // What has been read of the file itself.
  uint64_t file_bytes() const { return file_bytes_; }
  uint64_t requests() const { return requests_; }
  uint64_t cost() const {
    return file_bytes_ + published_bytes_ + requests_ * PullOptions().request_cost;
  }

 private:
  static constexpr size_t kPieceSize = 333;

  ByteView file_;
  ByteView published_;
  Observations observations_;
  uint64_t file_bytes_ = 0;
  uint64_t published_bytes_ = 0;
  uint64_t requests_ = 0;
};

}  // namespace docex::test
