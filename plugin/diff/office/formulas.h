// The addresses of cells, alone and in formulas.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace docex::diff {

// Both count from 1.
struct Address {
  int64_t column = 0;
  int64_t row = 0;
};

// "B7"
std::string NameOf(Address address);
std::optional<Address> ParseCellAddress(std::string_view text);

// The formula as it reads when it is copied from one cell to another. Excel stores only the first
// of a run of such copies.
std::string MovedFormula(std::string_view formula, Address from, Address to);

}  // namespace docex::diff
