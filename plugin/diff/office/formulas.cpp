#include "plugin/diff/office/formulas.h"

#include <algorithm>

namespace docex::diff {
namespace {

constexpr int kLetters = 26;
constexpr int64_t kLastColumn = 16384;

std::string ColumnName(int64_t column) {
  std::string name;
  for (; column > 0; column = (column - 1) / kLetters) {
    name.insert(name.begin(), static_cast<char>('A' + (column - 1) % kLetters));
  }
  return name;
}

// A cell, a whole column or a whole row. What it lacks is 0.
struct Reference {
  Address place;
  bool fixed_column = false;
  bool fixed_row = false;
};

std::optional<Reference> ParseReference(std::string_view text) {
  // Reads digits from `first` on, the first of which counts as `least`.
  const auto take = [&text](char first, int base, int least, size_t most, bool& fixed) {
    const size_t start = text.starts_with('$') ? 1 : 0;
    int64_t value = 0;
    size_t end = start;
    for (; end < std::min(text.size(), start + most) && text[end] >= first &&
           text[end] < first + base;
         ++end) {
      value = value * base + (text[end] - first) + least;
    }
    fixed = start == 1 && end > start;
    if (end > start) text.remove_prefix(end);
    return value;
  };
  Reference reference;
  reference.place.column = take('A', kLetters, 1, 3, reference.fixed_column);
  reference.place.row = take('0', 10, 0, 7, reference.fixed_row);
  if (!text.empty() || reference.place.column > kLastColumn) return std::nullopt;
  return reference;
}

std::string MovedReference(const Reference& reference, Address shift) {
  const auto& [place, fixed_column, fixed_row] = reference;
  std::string text;
  if (place.column > 0) {
    text += fixed_column ? "$" + ColumnName(place.column) : ColumnName(place.column + shift.column);
  }
  if (place.row > 0)
    text += (fixed_row ? "$" : "") + std::to_string(place.row + (fixed_row ? 0 : shift.row));
  return text;
}

bool IsOfWord(unsigned char c) {
  return c == '$' || c == '_' || c == '.' || c >= 0x80 || (c >= '0' && c <= '9') ||
         ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

}  // namespace

std::string NameOf(Address address) {
  return ColumnName(address.column) + std::to_string(address.row);
}

std::optional<Address> ParseCellAddress(std::string_view text) {
  const std::optional<Reference> reference = ParseReference(text);
  if (!reference || reference->place.column == 0 || reference->place.row == 0) return std::nullopt;
  return reference->place;
}

std::string MovedFormula(std::string_view formula, Address from, Address to) {
  std::string moved;
  for (size_t at = 0, end = 0; at < formula.size(); at = end) {
    const char first = formula[at];
    end = std::find_if_not(formula.begin() + at, formula.end(), IsOfWord) - formula.begin();
    if (end == at) {
      // Text, a sheet's name and a table's column hold no references.
      const bool quotes = first == '"' || first == '\'' || first == '[';
      end = quotes
                ? std::min(formula.find(first == '[' ? ']' : first, at + 1), formula.size() - 1) + 1
                : at + 1;
      moved += formula.substr(at, end - at);
      continue;
    }
    const std::string_view word = formula.substr(at, end - at);
    const char next = end < formula.size() ? formula[end] : ' ';
    const std::optional<Reference> reference = ParseReference(word);
    const bool in_range = next == ':' || moved.ends_with(':');
    const bool moves = reference && next != '(' && next != '!' &&
                       ((reference->place.column > 0 && reference->place.row > 0) || in_range);
    moved += moves ? MovedReference(*reference, {to.column - from.column, to.row - from.row})
                   : std::string(word);
  }
  return moved;
}

}  // namespace docex::diff
