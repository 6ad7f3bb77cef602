// What both ends of a live exchange that looks inside must agree on. It is up to three plain
// exchanges in a row: of the content, then of the recipe, and of the file itself if either end
// gives up. Each message starts with the phase that it belongs to.
#pragma once

#include "core/inside/expansion.h"

namespace docex::inside {

// The values are sent.
enum class Phase : uint8_t {
  kFile = 0,
  kContent = 1,
  // The receiver says which twins it has. The recipe then comes whole, or by an exchange against
  // the records of the receiver's other streams.
  kTwins = 2,
  kRecipe = 3,
};

// The receiver's message of phase kTwins.
struct Twins {
  std::vector<bool> found;     // For each stream of the new file.
  uint64_t check = 0;          // See CheckOfTwins.
  bool has_left_over = false;  // Whether it has old streams that are nobody's twin.
};

// Twins have the same content, but only this shows that they were compressed alike. `packed` gives
// a stream's bytes, or its twin's.
uint64_t CheckOfTwins(const Expansion& file, const std::vector<bool>& found,
                      const std::function<ByteView(size_t stream)>& packed);

void PutTwins(Bytes& out, const Twins& twins);
std::optional<Twins> ReadTwins(ByteView message, size_t streams);

}  // namespace docex::inside
