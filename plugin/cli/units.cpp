#include "plugin/cli/units.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <cstdlib>

#include "plugin/io/text.h"

namespace docex {
namespace {

constexpr double kLargestSize = 0x1p62;

// Reads a number that is not negative from the front of `text`, and leaves the rest in `text`.
std::optional<double> TakeNumber(std::string_view& text) {
  // Not from_chars, which libc++ lacks for this type.
  const std::string digits(text.substr(0, text.find_first_not_of("0123456789.")));
  char* end = nullptr;
  const double number = std::strtod(digits.c_str(), &end);
  if (end == digits.c_str() || !std::isfinite(number)) return std::nullopt;
  text.remove_prefix(end - digits.c_str());
  if (text.starts_with(' ')) text.remove_prefix(1);
  return number;
}

std::optional<double> UnitSize(std::string_view text) {
  std::string unit = LowerCase(text);
  if (unit.empty() || unit == "b") return 1;
  const size_t power = std::string_view("kmgt").find(unit[0]);
  const std::string rest = unit.substr(1);
  if (power == std::string_view::npos || !(rest.empty() || rest == "ib" || rest == "b")) {
    return std::nullopt;
  }
  return std::pow(rest == "b" ? 1000 : 1024, power + 1);
}

Error Expected(std::string_view what, std::string_view form, std::string_view text) {
  return {Fault::kUsage, fmt::format("{} takes {}, not '{}'", what, form, text)};
}

}  // namespace

Result<uint64_t> ParseCount(std::string_view text, std::string_view what) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size()) {
    return Expected(what, "a whole number", text);
  }
  return count;
}

Result<uint64_t> ParseSize(std::string_view text, std::string_view what) {
  std::string_view rest = text;
  const std::optional<double> number = TakeNumber(rest);
  const std::optional<double> unit = UnitSize(rest);
  if (!number || !unit || *number * *unit > kLargestSize) {
    return Expected(what, "a size such as 4096, 64k or 1.5MiB", text);
  }
  return static_cast<uint64_t>(*number * *unit);
}

Result<uint64_t> ParseBudget(std::string_view text, uint64_t whole, std::string_view what) {
  if (!text.ends_with('%')) return ParseSize(text, what);
  std::string_view rest = text;
  const std::optional<double> percent = TakeNumber(rest);
  if (!percent || rest != "%" || *percent / 100 * whole > kLargestSize) {
    return Expected(what, "a percentage such as 2.5%", text);
  }
  return static_cast<uint64_t>(*percent * whole / 100);
}

std::string FormatCount(uint64_t count) {
  if (count < 1000) return std::to_string(count);
  return fmt::format("{},{:03}", FormatCount(count / 1000), count % 1000);
}

std::string FormatCount(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", FormatCount(count), noun, count == 1 ? "" : "s");
}

std::string FormatSize(uint64_t bytes) {
  if (bytes < 1024) return FormatCount(bytes, "byte");
  double size = static_cast<double>(bytes) / 1024;
  std::string_view prefixes = "KMGTPE";
  for (; size >= 1024; size /= 1024) prefixes.remove_prefix(1);
  return fmt::format("{:.1f} {}iB", size, prefixes[0]);
}

}  // namespace docex
