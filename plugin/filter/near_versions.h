// Finds, among many versions, the few that share a mark with a new file, in a time that does not
// grow with their number. It is a hash table with chains.
#pragma once

#include "plugin/filter/store/sketch_notes.h"

namespace docex {

class NearVersions {
 public:
  explicit NearVersions(std::vector<Marks> versions);

  // Places in `versions`, in order. Of those with a mark that very many have, such as one from the
  // header of a file format, it gives only the first few.
  std::set<size_t> SharingAMark(const Marks& wanted) const;
  const Marks& operator[](size_t version) const { return versions_[version]; }

 private:
  size_t BucketOf(uint32_t mark) const;

  std::vector<Marks> versions_;
  // The marks of all versions are numbered through, from 1. These hold such numbers, or 0.
  std::vector<uint32_t> first_in_bucket_;
  std::vector<uint32_t> next_in_bucket_;
};

}  // namespace docex
