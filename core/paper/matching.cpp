#include "core/paper/matching.h"

#include <algorithm>
#include <cassert>
#include <cstdint>

namespace docex::paper {
namespace {

// Matchings that share their beginnings. Each is named by its last link, and the empty one by 0.
class Chains {
 public:
  using Id = uint32_t;

  Id Extend(Id chain, const Match& match) {
    links_.push_back(
        {chain, static_cast<uint32_t>(match.block), static_cast<int32_t>(match.offset)});
    return static_cast<Id>(links_.size());
  }

  [[nodiscard]] Match Last(Id chain) const {
    return {links_[chain - 1].block, links_[chain - 1].offset};
  }

  [[nodiscard]] Matching Whole(Id chain) const {
    Matching matching;
    for (; chain != 0; chain = links_[chain - 1].before) matching.push_back(Last(chain));
    std::ranges::reverse(matching);
    return matching;
  }

 private:
  struct Link {
    Id before;
    uint32_t block;
    int32_t offset;
  };
  std::vector<Link> links_;
};

// The dynamic program for plausible matchings. It walks along the file, and keeps the largest
// matching so far for each count of insertions and of deletions; their difference is the offset.
class PlausibleTable {
 public:
  PlausibleTable(size_t insertions, size_t deletions)
      : rows_(insertions + 1), columns_(deletions + 1), cells_(rows_ * columns_) {}

  // Passes `length` symbols of the file without matching them. Only such symbols can have been
  // deleted, which is what keeps the matching disjoint.
  void Skip(size_t length) {
    for (size_t row = 0; row < rows_; ++row) {
      const std::span<Cell> cells(&cells_[row * columns_], columns_);
      if (length + 1 >= columns_) {
        for (size_t i = 1; i < columns_; ++i) cells[i] = std::max(cells[i], cells[i - 1]);
        continue;
      }
      for (size_t covered = 0; covered < length;) {
        const size_t step = std::min(covered + 1, length - covered);
        for (size_t i = columns_; i-- > step;) cells[i] = std::max(cells[i], cells[i - step]);
        covered += step;
      }
    }
  }

  // Passes one block, matched or not, and any insertions after it.
  void Pass(const Level& level, size_t block, const Target& target) {
    const std::vector<Cell> before = cells_;
    Skip(level.Length(block));
    const auto lowest = 1 - static_cast<ptrdiff_t>(columns_);
    for (auto offset = lowest; offset < static_cast<ptrdiff_t>(rows_); ++offset) {
      if (target.Accepts(level, {block, offset})) ExtendDiagonal(before, {block, offset});
    }
    for (size_t i = columns_; i < cells_.size(); ++i) {
      cells_[i] = std::max(cells_[i], cells_[i - columns_]);
    }
  }

  // The last cell's diagonal holds the matchings that end at the right offset.
  [[nodiscard]] Matching Best() const {
    Cell best = cells_.back();
    for (size_t saved = 1; saved < std::min(rows_, columns_); ++saved) {
      const Cell cheaper = cells_[cells_.size() - 1 - saved * (columns_ + 1)];
      if (SizeOf(cheaper) >= SizeOf(best)) best = cheaper;
    }
    return chains_.Whole(ChainOf(best));
  }

 private:
  // A matching's size above its chain, so that the larger matching is the larger number.
  using Cell = uint64_t;
  static Cell SizeOf(Cell cell) { return cell >> 32; }
  static Chains::Id ChainOf(Cell cell) { return static_cast<Chains::Id>(cell); }

  void ExtendDiagonal(const std::vector<Cell>& before, const Match& match) {
    auto row = static_cast<size_t>(std::max<ptrdiff_t>(match.offset, 0));
    auto column = static_cast<size_t>(std::max<ptrdiff_t>(-match.offset, 0));
    Cell extended = 0;
    for (; row < rows_ && column < columns_; ++row, ++column) {
      const size_t i = row * columns_ + column;
      // A new link only where spending more edits has gained something.
      if (SizeOf(before[i]) >= SizeOf(extended)) {
        extended = (SizeOf(before[i]) + 1) << 32 | chains_.Extend(ChainOf(before[i]), match);
      }
      cells_[i] = std::max(cells_[i], extended);
    }
  }

  size_t rows_;
  size_t columns_;
  std::vector<Cell> cells_;
  Chains chains_;
};

}  // namespace

// Hunt and Szymanski's method: for each size, keep the matching of that size that ends first.
Matching LargestMatching(const Level& level, const Target& target, size_t reach) {
  struct Best {
    ptrdiff_t end;
    Chains::Id chain;
  };
  Chains chains;
  std::vector<Best> by_size = {{0, 0}};
  std::vector<std::pair<size_t, ptrdiff_t>> extensions;  // A size, and the next offset.
  const auto limit = static_cast<ptrdiff_t>(reach);
  for (size_t block = 0, count = level.Count(); block < count; ++block) {
    const auto start = static_cast<ptrdiff_t>(level.Start(block));
    extensions.clear();
    size_t size = by_size.size() - 1;
    for (ptrdiff_t offset = limit; offset >= -limit; --offset) {
      if (!target.Accepts(level, {block, offset})) continue;
      while (by_size[size].end > start + offset) --size;
      if (!extensions.empty() && extensions.back().first == size) extensions.pop_back();
      extensions.emplace_back(size, offset);
    }
    for (const auto& [shorter, offset] : extensions) {
      const ptrdiff_t end = start + offset + static_cast<ptrdiff_t>(level.Length(block));
      if (shorter + 1 == by_size.size()) by_size.push_back({PTRDIFF_MAX, 0});
      if (end < by_size[shorter + 1].end) {
        by_size[shorter + 1] = {end, chains.Extend(by_size[shorter].chain, {block, offset})};
      }
    }
  }
  return chains.Whole(by_size.back().chain);
}

Matching LargestBadSelfMatching(const HashedText& text, const Level& level,
                                const Parameters& parameters, size_t reach) {
  const LevelHash hash(text, level, parameters);
  const Words hashes = hash.OfEveryBlock();
  const auto is_bad = [&](const Match& match) {
    if (hash.Of(match.block, match.offset) != hashes[match.block]) return false;
    const ByteView block = text.text().subspan(level.Start(match.block), level.Length(match.block));
    return !std::equal(block.begin(), block.end(), block.data() + match.offset);
  };
  return LargestMatching(level, {text.text().size(), is_bad}, reach);
}

Matching LargestPlausibleMatching(const Level& level, std::span<const size_t> blocks,
                                  const Target& target, size_t k) {
  // Insertions less deletions is the change in size, and their sum is at most k.
  assert(target.size <= level.file_size + k && level.file_size <= target.size + k);
  PlausibleTable table((k + target.size - level.file_size) / 2,
                       (k + level.file_size - target.size) / 2);
  size_t passed = 0;
  for (const size_t block : blocks) {
    table.Skip(level.Start(block) - passed);
    table.Pass(level, block, target);
    passed = level.Start(block) + level.Length(block);
  }
  table.Skip(level.file_size - passed);
  return table.Best();
}

}  // namespace docex::paper
