// The promise that everything about looking inside rests on, for the unit tests and the fuzzers.
#pragma once

#include <numeric>

#include "core/inside/recipe.h"
#include "core/inside/restore.h"

namespace docex::test {

// Predicts every stream of `file`, with `model` if given, and checks that restoring gives the file
// back. Returns the recipe's size.
inline Result<uint64_t> RoundTrip(ByteView file, std::optional<deflate::Model> model = {}) {
  DOCEX_ASSIGN(const inside::Expansion expansion,
               inside::Expand(file, {}, Scheme::kTailoredInside));
  if (expansion.streams.empty()) return uint64_t{0};
  std::vector<size_t> all(expansion.streams.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<deflate::Model> among;
  if (model) among = {*model};
  const auto recipe = std::make_shared<LargeBuffer>(MaxOldRecordsSize(expansion), std::string());
  DOCEX_TRY(WriteRecipe(expansion, ChooseModels(expansion, all, among), *recipe));
  DOCEX_TRY(CheckRecipe(expansion, recipe, {}, file, {}));
  return recipe->size();
}

}  // namespace docex::test
