// Every small case: all strings of a length, and all strings near one.
#pragma once

#include <functional>

#include "docex/bytes.h"

namespace docex::test {

using Visit = std::function<void(const Bytes&)>;

// Visits every string of `size` letters.
inline void ForEachString(size_t size, ByteView letters, const Visit& visit, Bytes start = {}) {
  if (start.size() == size) return visit(start);
  start.push_back(0);
  for (const uint8_t letter : letters) {
    start.back() = letter;
    ForEachString(size, letters, visit, start);
  }
}

// Visits every string that at most `edits` edits with these letters, at or after `from`, make of
// `text`. Some are visited more than once.
inline void ForEachNeighbour(const Bytes& text, size_t edits, ByteView letters, const Visit& visit,
                             size_t from = 0) {
  visit(text);
  if (edits == 0) return;
  for (size_t place = from; place <= text.size(); ++place) {
    const auto replace = [&](size_t removed, ByteView added) {
      Bytes edited = text;
      const auto rest = edited.erase(edited.begin() + place, edited.begin() + place + removed);
      edited.insert(rest, added.begin(), added.end());
      ForEachNeighbour(edited, edits - 1, letters, visit, place + added.size());
    };
    for (const uint8_t& letter : letters) {
      replace(0, {&letter, 1});
      if (place < text.size() && letter != text[place]) replace(1, {&letter, 1});
    }
    if (place < text.size()) replace(1, {});
  }
}

}  // namespace docex::test
