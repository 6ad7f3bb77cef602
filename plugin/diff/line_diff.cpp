// Myers' search for the shortest edit, within a window: past so many edits it keeps the path that
// has come furthest, and starts anew from there. So the time is bounded, and the result is a true
// diff but perhaps not the shortest. Lines that both texts have just once anchor long stretches.
#include "plugin/diff/line_diff.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "plugin/io/text.h"

namespace docex::diff {
namespace {

constexpr int kEditsAtOnce = 256;
constexpr size_t kContextLines = 3;
constexpr size_t kLongestHunkHeading = 80;

using LineIds = std::span<const uint32_t>;
// Lines that correspond, by their indices before and after.
using LinePairs = std::vector<std::pair<uint32_t, uint32_t>>;

// Each has its newline.
std::vector<std::string_view> SplitIntoLines(std::string_view text) {
  std::vector<std::string_view> lines;
  for (; !text.empty(); text.remove_prefix(lines.back().size())) {
    lines.push_back(text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1));
  }
  return lines;
}

// Appends the pairs of one window, from (x, y) on, and moves that point. It ends at the spans'
// ends.
void MatchWindow(LineIds a, LineIds b, uint32_t& x0, uint32_t& y0, LinePairs& pairs) {
  const int n = static_cast<int>(a.size() - x0);
  const int m = static_cast<int>(b.size() - y0);
  // reach[d][i]: how far in `a` a path gets with d edits, of which i are deletions. -1 for none.
  std::vector<std::vector<int>> reach;
  const auto start_of = [&](int d, int i) {
    if (d == 0) return std::pair(0, 0);
    const int deleting =
        i > 0 && reach[d - 1][i - 1] >= 0 && reach[d - 1][i - 1] < n ? reach[d - 1][i - 1] + 1 : -1;
    const int adding = i < d && reach[d - 1][i] + d - 2 * i <= m ? reach[d - 1][i] : -1;
    return adding >= deleting ? std::pair(adding, i) : std::pair(deleting, i - 1);
  };
  int best = 0;
  for (int d = 0, furthest = -1; d <= kEditsAtOnce && furthest < n + m; ++d) {
    reach.emplace_back(d + 1);
    furthest = -1;
    for (int i = 0; i <= d; ++i) {
      int x = start_of(d, i).first;
      int y = x + d - 2 * i;
      for (; x >= 0 && x < n && y < m && a[x0 + x] == b[y0 + y]; ++x) ++y;
      reach[d][i] = x;
      if (x >= 0 && x + y > furthest) std::tie(furthest, best) = std::pair(x + y, i);
    }
  }
  const size_t first = pairs.size();
  const int edits = static_cast<int>(reach.size()) - 1;
  for (int d = edits, i = best; d >= 0; --d) {
    const auto [start, earlier] = start_of(d, i);
    for (int x = reach[d][i]; x-- > start;) pairs.emplace_back(x0 + x, y0 + x + d - 2 * i);
    i = earlier;
  }
  std::reverse(pairs.begin() + first, pairs.end());
  x0 += reach[edits][best];
  y0 += reach[edits][best] + edits - 2 * best;
}

// The longest series, in both texts' order, of the lines that each has just once.
LinePairs FindAnchors(LineIds a, LineIds b, size_t id_count) {
  constexpr uint32_t kNever = UINT32_MAX;
  constexpr uint32_t kOften = UINT32_MAX - 1;
  std::vector<std::array<uint32_t, 2>> places(id_count, {kNever, kNever});
  for (const int side : {0, 1}) {
    const LineIds ids = side == 0 ? a : b;
    for (uint32_t i = 0; i < ids.size(); ++i) {
      places[ids[i]][side] = places[ids[i]][side] == kNever ? i : kOften;
    }
  }
  const auto other = [&](uint32_t x) { return places[a[x]][1]; };
  std::vector<uint32_t> ends;  // Of the best series of each length.
  std::vector<uint32_t> previous(a.size(), kNever);
  for (uint32_t x = 0; x < a.size(); ++x) {
    if (places[a[x]][0] != x || other(x) >= kOften) continue;
    const auto end = std::ranges::lower_bound(ends, other(x), {}, other);
    if (end != ends.begin()) previous[x] = end[-1];
    (end == ends.end() ? ends.emplace_back() : *end) = x;
  }
  LinePairs anchors;
  for (uint32_t x = ends.empty() ? kNever : ends.back(); x != kNever; x = previous[x]) {
    anchors.emplace_back(x, other(x));
  }
  std::ranges::reverse(anchors);
  return anchors;
}

// The last pair is that of the two ends.
LinePairs MatchLines(std::span<const std::string_view> before,
                     std::span<const std::string_view> after) {
  std::unordered_map<std::string_view, uint32_t> known;
  const auto ids_of = [&](std::span<const std::string_view> lines) {
    std::vector<uint32_t> ids;
    for (const std::string_view line : lines)
      ids.push_back(known.try_emplace(line, known.size()).first->second);
    return ids;
  };
  const std::vector<uint32_t> a = ids_of(before);
  const std::vector<uint32_t> b = ids_of(after);
  LinePairs anchors = FindAnchors(a, b, std::exchange(known, {}).size());
  anchors.emplace_back(a.size(), b.size());
  LinePairs pairs;
  uint32_t x = 0;
  uint32_t y = 0;
  for (const auto& [end_x, end_y] : anchors) {
    while (x < end_x && y < end_y)
      MatchWindow(LineIds(a).first(end_x), LineIds(b).first(end_y), x, y, pairs);
    pairs.emplace_back(end_x, end_y);
    x = end_x + 1;
    y = end_y + 1;
  }
  return pairs;
}

// Lines [x, end_x) give way to [y, end_y).
struct LineChange {
  size_t x, end_x, y, end_y;
};

std::vector<LineChange> ChangesBetween(const LinePairs& pairs) {
  std::vector<LineChange> changes;
  size_t x = 0;
  size_t y = 0;
  for (const auto& [end_x, end_y] : pairs) {
    if (x < end_x || y < end_y) changes.push_back({x, end_x, y, end_y});
    x = end_x + 1;
    y = end_y + 1;
  }
  return changes;
}

std::string HunkRange(size_t begin, size_t end) {
  if (end - begin == 1) return std::to_string(end);
  return fmt::format("{},{}", begin + (end > begin ? 1 : 0), end - begin);
}

Status WriteMarked(char mark, std::span<const std::string_view> lines, const Sink& out) {
  for (std::string_view line : lines) {
    const size_t end_size = line.ends_with("\r\n") ? 2 : line.ends_with('\n') ? 1 : 0;
    // A line that only gains or loses its return must look different.
    const std::string_view end = end_size == 0                  ? "\n\\ No newline at end of file\n"
                                 : end_size == 2 && mark != ' ' ? "\\r\n"
                                                                : "\n";
    line.remove_suffix(end_size);
    DOCEX_TRY(out(AsBytes(fmt::format("{}{}{}", mark, Escaped(line), end))));
  }
  return {};
}

}  // namespace

Status WriteHunks(std::string_view before, std::string_view after, bool headings, const Sink& out) {
  const std::vector<std::string_view> a = SplitIntoLines(before);
  const std::vector<std::string_view> b = SplitIntoLines(after);
  const std::vector<LineChange> changes = ChangesBetween(MatchLines(a, b));
  const auto write = [&out](char mark, std::span<const std::string_view> lines, size_t begin,
                            size_t end) {
    return WriteMarked(mark, lines.subspan(begin, end - begin), out);
  };
  std::string heading;
  size_t searched = 0;
  for (size_t first = 0, last = 0; first < changes.size(); first = ++last) {
    while (last + 1 < changes.size() &&
           changes[last + 1].x - changes[last].end_x <= 2 * kContextLines)
      ++last;
    const size_t lead = std::min(kContextLines, changes[first].x);
    const size_t trail = std::min(kContextLines, a.size() - changes[last].end_x);
    size_t x = changes[first].x - lead;
    for (; headings && searched < x; ++searched) {
      const std::string_view line =
          a[searched].substr(0, std::min(a[searched].size() - 1, kLongestHunkHeading));
      if (!line.empty() && line[0] != ' ') heading = " " + Escaped(line.substr(0, line.find(": ")));
    }
    DOCEX_TRY(out(AsBytes(
        fmt::format("@@ -{} +{} @@{}\n", HunkRange(x, changes[last].end_x + trail),
                    HunkRange(changes[first].y - lead, changes[last].end_y + trail), heading))));
    for (const LineChange& change : std::span(changes).subspan(first, last - first + 1)) {
      DOCEX_TRY(write(' ', a, x, change.x));
      DOCEX_TRY(write('-', a, change.x, change.end_x));
      DOCEX_TRY(write('+', b, change.y, change.end_y));
      x = change.end_x;
    }
    DOCEX_TRY(write(' ', a, x, x + trail));
  }
  return {};
}

}  // namespace docex::diff
