// The two hashes of an exchange. Both follow from the file's size, so neither needs to be sent.
#include "core/fast/live/messages.h"

#include <fmt/core.h>

#include "core/base/parallel.h"
#include "core/fast/match/search.h"
#include "docex/random.h"

namespace docex::fast {

LiveHashes::LiveHashes(uint64_t file_size)
    : blocks_(std::max(16, BitsToReach(file_size, kLiveMargin)), file_size),
      checks_(kMaxHashBits, ~file_size) {}

std::vector<uint32_t> LiveHashes::Checks(std::span<const ByteView> matches) const {
  uint64_t bytes = 0;
  for (const ByteView match : matches) bytes += match.size();
  std::vector<uint32_t> checks(DivideUp(matches.size(), kGroupSize));
  ForEachIndex(checks.size(), bytes, [&](size_t group) {
    uint64_t check = 0;
    for (size_t i = group * kGroupSize; i < std::min(matches.size(), (group + 1) * kGroupSize);
         ++i) {
      check = Mix(check + checks_.Hash(matches[i]));
    }
    checks[group] = check & LowBits(kCheckBits);
  });
  return checks;
}

Error BadMessage(std::string_view which) {
  return {Fault::kCorrupt, fmt::format("the other end sent a damaged {}; try again", which)};
}

}  // namespace docex::fast
