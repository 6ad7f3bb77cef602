// Runs the predictor over the segments of many streams, on all cores, and hands over the results in
// order. Making corrections and following them both go through here.
#pragma once

#include "core/inside/deflate/predictor.h"

namespace docex::inside {

struct SegmentedStream {
  deflate::Model model;
  ByteView plain;
  std::vector<uint64_t> starts;  // Of its segments, in the plain bytes.
};

// Runs on any thread, with a predictor that stands at the segment's start.
using SegmentWork =
    std::function<Result<Bytes>(size_t stream, size_t segment, deflate::Predictor&)>;
// Runs on the caller's thread.
using SegmentTaker = std::function<Status(size_t stream, size_t segment, ByteView result)>;

Status ForEachSegment(std::span<const SegmentedStream> streams, const SegmentWork& work,
                      const SegmentTaker& take, const Progress& progress = {});

}  // namespace docex::inside
