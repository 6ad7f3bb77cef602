#include "plugin/filter/base_choice.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

namespace docex {
namespace {

// The size of each version's summary, if sizes add up as edits do.
std::vector<uint64_t> Simulate(const std::vector<uint64_t>& edits) {
  std::vector<uint64_t> chain;
  std::vector<uint64_t> sizes;
  for (uint64_t size : edits) {
    if (chain.size() == kChainLimit) {
      const auto end = chain.begin() + StepsBack(chain);
      size = std::accumulate(chain.begin(), end, size);
      chain.erase(chain.begin(), end);
    }
    chain.insert(chain.begin(), size);
    EXPECT_LE(chain.size(), kChainLimit);
    sizes.push_back(size);
  }
  return sizes;
}

uint64_t Total(const std::vector<uint64_t>& sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
}

TEST(StepsBack, EachEditIsSentOnlyAFewTimes) {
  EXPECT_LE(Total(Simulate(std::vector<uint64_t>(200, 1))), 200 * 3);
  EXPECT_LE(Total(Simulate(std::vector<uint64_t>(10'000, 1))), 10'000 * 8);
}

TEST(StepsBack, ALargeEditIsNotSentAgainForSmallOnes) {
  std::vector<uint64_t> edits(200, 100);
  edits[3] = 1'000'000;
  EXPECT_EQ(std::ranges::count_if(Simulate(edits), [](uint64_t size) { return size > 500'000; }),
            1);
}

TEST(StepsBack, ShortensALongerChainToTheLimit) {
  std::vector<uint64_t> sizes(40, 1'000'000);
  sizes[0] = 1;
  EXPECT_LE(sizes.size() + 1 - StepsBack(sizes), kChainLimit);
}

}  // namespace
}  // namespace docex
