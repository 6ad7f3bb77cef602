#include "plugin/filter/near_versions.h"

#include <utility>

namespace docex {
namespace {

constexpr size_t kMarks = std::tuple_size_v<Marks>;
constexpr size_t kMaxVersionsPerMark = 64;

}  // namespace

NearVersions::NearVersions(std::vector<Marks> versions)
    : versions_(std::move(versions)),
      first_in_bucket_(versions_.size() * kMarks + 1),
      next_in_bucket_(first_in_bucket_.size()) {
  for (size_t number = versions_.size() * kMarks; number > 0; --number) {
    const uint32_t mark = versions_[(number - 1) / kMarks][(number - 1) % kMarks];
    if (mark == 0) continue;
    next_in_bucket_[number] = std::exchange(first_in_bucket_[BucketOf(mark)], number);
  }
}

std::set<size_t> NearVersions::SharingAMark(const Marks& wanted) const {
  std::set<size_t> found;
  for (const uint32_t mark : wanted) {
    size_t left = kMaxVersionsPerMark;
    for (size_t number = first_in_bucket_[BucketOf(mark)]; number > 0 && left > 0;
         number = next_in_bucket_[number]) {
      if (versions_[(number - 1) / kMarks][(number - 1) % kMarks] != mark) continue;
      found.insert((number - 1) / kMarks);
      --left;
    }
  }
  return found;
}

// A sketch's low bits depend on only a few bytes, so they are mixed with the others first.
size_t NearVersions::BucketOf(uint32_t mark) const {
  return (mark * uint64_t{0x9e3779b97f4a7c15} >> 32) % first_in_bucket_.size();
}

}  // namespace docex
