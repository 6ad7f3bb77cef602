#include "plugin/web/content_range.h"

#include <charconv>

namespace docex {
namespace {

// Each of these removes what it names from the front of `text`, or returns false.

bool TakeLiteral(std::string_view& text, std::string_view literal) {
  if (!text.starts_with(literal)) return false;
  text.remove_prefix(literal.size());
  return true;
}

bool TakeNumber(std::string_view& text, uint64_t& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(end - text.data());
  return error == std::errc();
}

}  // namespace

std::optional<ContentRange> ParseContentRange(std::string_view value) {
  ContentRange range;
  if (!TakeLiteral(value, "bytes ") || !TakeNumber(value, range.first) ||
      !TakeLiteral(value, "-") || !TakeNumber(value, range.last) || !TakeLiteral(value, "/") ||
      range.last < range.first) {
    return std::nullopt;
  }
  if (value == "*") return range;
  uint64_t total = 0;
  if (!TakeNumber(value, total) || !value.empty() || range.last >= total) return std::nullopt;
  range.total = total;
  return range;
}

}  // namespace docex
