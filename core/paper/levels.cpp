#include "core/paper/levels.h"

namespace docex::paper {

std::vector<Level> CutIntoLevels(const Parameters& parameters, size_t top_blocks) {
  const auto leaf_size =
      static_cast<size_t>(std::max(1, parameters.hash_bits / parameters.symbol_bits));
  const auto last = static_cast<size_t>(LogRatio(parameters.size, top_blocks * leaf_size));
  std::vector<Level> levels;
  for (size_t number = 0; number <= last; ++number) {
    levels.push_back({number, leaf_size << (last - number), parameters.size, number == last});
  }
  return levels;
}

}  // namespace docex::paper
