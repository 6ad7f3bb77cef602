// Numbers as people type and read them. In the parsers, `what` is what errors call the value.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "docex/result.h"

namespace docex {

// A whole number, in decimal.
Result<uint64_t> ParseCount(std::string_view text, std::string_view what);
// "4096", "64k", "1.5MiB" (powers of 1,024) or "20kB" (powers of 1,000).
Result<uint64_t> ParseSize(std::string_view text, std::string_view what);
// A size, or a percentage of `whole` such as "2.5%".
Result<uint64_t> ParseBudget(std::string_view text, uint64_t whole, std::string_view what);

// "1,234,567".
std::string FormatCount(uint64_t count);
// "1 edit", "1,000 edits".
std::string FormatCount(uint64_t count, std::string_view noun);
// "512 bytes", "1.2 MiB".
std::string FormatSize(uint64_t bytes);

}  // namespace docex
