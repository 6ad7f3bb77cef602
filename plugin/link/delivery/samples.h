// Telling from a few short samples of a file which other file it resembles.
#pragma once

#include <map>
#include <unordered_map>

#include "docex/bytes.h"

namespace docex::link {

inline constexpr int kSamplesPerFile = 8;
inline constexpr size_t kSampleSize = 48;
inline constexpr size_t kSampleSetSize = kSamplesPerFile * kSampleSize;

// Appends kSampleSetSize bytes: one sample from each part of `file`, which must be no shorter.
void PutSamples(Bytes& out, ByteView file);

// Looks for the samples of many files in one pass over a candidate.
class SampleFinder {
 public:
  // `sample_sets` is the output of PutSamples for each file, and must outlive the finder.
  explicit SampleFinder(ByteView sample_sets);

  // For each file that has any, by its place in the sets: how many samples occur in `candidate`.
  std::map<size_t, int> CountIn(ByteView candidate) const;

 private:
  // The numbers of the samples that contain each window.
  std::unordered_map<std::string_view, std::vector<size_t>> windows_;
};

}  // namespace docex::link
