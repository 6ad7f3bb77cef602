// Pairs of files that differ in the ways that real ones do, for tests that every mode must pass.
#pragma once

#include <string>

#include "docex/bytes.h"

namespace docex::test {

struct Change {
  std::string name;
  Bytes old;
  Bytes file;
  // What a good update costs at most, in bytes.
  uint64_t fair_cost;
};

// Golden summaries are made from these, so add to them but alter none.
std::vector<Change> TypicalChanges();

// `parts`, one after the other.
Bytes Join(std::initializer_list<ByteView> parts);

}  // namespace docex::test
