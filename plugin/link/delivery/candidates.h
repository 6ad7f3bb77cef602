// Which of the receiver's files may be an old version of an offered one.
#pragma once

#include <array>
#include <unordered_map>

#include "plugin/link/batch/batch.h"
#include "plugin/link/delivery/messages.h"

namespace docex::link {

using Candidates = std::vector<const FileVersion*>;

// Finds candidates by name and size, the likeliest first. They point into the index.
class CandidateIndex {
 public:
  // `inventory` lists the newest versions first.
  explicit CandidateIndex(std::vector<FileVersion> inventory);
  CandidateIndex(const CandidateIndex&) = delete;

  Candidates AtSamePath(const FileVersion& offered) const;
  // Those of the same file name, then of that name with other digits, then of about that size.
  Candidates Elsewhere(const FileVersion& offered) const;

 private:
  using Groups = std::unordered_map<std::string, Candidates>;

  std::vector<FileVersion> inventory_;
  Groups by_path_;
  std::array<Groups, 3> by_likeness_;  // Each group is sorted by size.
};

struct Search {
  uint64_t size = 0;  // Of the offered file.
  Candidates candidates;
};

// For each search, the candidate of any search that holds most of its samples; null if none holds
// enough. The reading is bounded by a multiple of the offered sizes.
Result<Candidates> BestBySamples(const std::vector<Search>& searches, ByteView sample_sets,
                                 const std::function<Result<Content>(const FileVersion&)>& load,
                                 bool look_inside);

}  // namespace docex::link
