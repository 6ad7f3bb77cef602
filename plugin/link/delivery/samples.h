// Telling from a few short samples of a file which other file it resembles.
#pragma once

#include <map>
#include <optional>

#include "docex/bytes.h"

namespace docex::link {

inline constexpr int kSamplesPerFile = 8;
inline constexpr size_t kSampleSize = 48;
inline constexpr size_t kSampleSetSize = kSamplesPerFile * kSampleSize;

// Appends kSampleSetSize bytes: one sample from each part of `file`, which must be no shorter.
void PutSamples(Bytes& out, ByteView file);

// Calls `use` with the bytes of `file` from which samples are taken, and in which they are sought.
// If both ends look inside, those are its content, in which two versions of an archive look alike.
void WithSampledBytes(ByteView file, bool look_inside, const std::function<void(ByteView)>& use);

// Looks for the samples of many files in one pass over a candidate.
class SampleFinder {
 public:
  // `sample_sets` is the output of PutSamples for each file, and must outlive the finder.
  explicit SampleFinder(ByteView sample_sets);

  // For each file that has any, by its place in the sets: how many samples occur in `candidate`.
  std::map<size_t, int> CountIn(ByteView candidate) const;

 private:
  std::string_view Window(uint32_t window) const;
  // The slot that holds the windows equal to `text`, or the empty one that would, if it is near.
  std::optional<size_t> Find(std::string_view text) const;

  // Flat, because a peer may send two million windows. They are numbered from 1, and 0 ends a list.
  ByteView sample_sets_;
  std::vector<uint32_t> slots_;  // Each begins a list of equal windows.
  std::vector<uint32_t> next_;
};

}  // namespace docex::link
