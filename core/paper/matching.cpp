// Two dynamic programs over the blocks: one for a largest matching, which Algorithm 1 and the seed
// search use, and one for a largest plausible matching, which Algorithm 2 uses.
#include "core/paper/matching.h"

#include <algorithm>
#include <cassert>
#include <cstdint>

namespace docex::paper {
namespace {

// Matchings that share their beginnings, as chains of links. Each is named by its last link, and
// the empty one by 0. Periodic data keeps hundreds of long matchings in the running, each at an
// offset of its own, so one link stands for a whole run of blocks, and unused links are collected.
class Chains {
 public:
  using Id = uint32_t;

  Id Extend(Id chain, const Match& match) {
    const auto block = static_cast<uint32_t>(match.block);
    Link link{chain, block, block, static_cast<int32_t>(match.offset)};
    if (chain != 0) {
      const Link& last = links_[chain - 1];
      if (last.last_block + 1 == block && last.offset == link.offset) {
        link = {last.before, last.first_block, block, last.offset};
      }
    }
    links_.push_back(link);
    return static_cast<Id>(links_.size());
  }

  [[nodiscard]] Matching Whole(Id chain) const {
    Matching matching;
    for (; chain != 0; chain = links_[chain - 1].before) {
      const Link& link = links_[chain - 1];
      for (size_t block = size_t{link.last_block} + 1; block-- > link.first_block;) {
        matching.push_back({block, link.offset});
      }
    }
    std::ranges::reverse(matching);
    return matching;
  }

  // Whether so many links have been added since the last Collect that another pays for itself.
  [[nodiscard]] bool IsDueForCollection() const {
    return links_.size() >= 2 * kept_ + kLeastGarbage;
  }

  // Frees the links that no chain of `wanted` uses, and gives those chains their new names. Names
  // keep their order, which breaks ties between matchings.
  void Collect(std::span<Id> wanted) {
    std::vector<Id> renamed(links_.size() + 1);
    for (const Id chain : wanted) {
      for (Id id = chain; id != 0 && renamed[id] == 0; id = links_[id - 1].before) renamed[id] = id;
    }
    kept_ = 0;
    for (size_t id = 1; id < renamed.size(); ++id) {
      if (renamed[id] == 0) continue;
      links_[kept_] = links_[id - 1];
      links_[kept_].before = renamed[links_[kept_].before];
      renamed[id] = ++kept_;
    }
    links_.resize(kept_);
    for (Id& chain : wanted) chain = renamed[chain];
  }

 private:
  static constexpr size_t kLeastGarbage = size_t{1} << 16;

  struct Link {
    Id before;
    uint32_t first_block;
    uint32_t last_block;
    int32_t offset;
  };
  std::vector<Link> links_;
  size_t kept_ = 0;  // By the last Collect.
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
    if (chains_.IsDueForCollection()) CollectChains();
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

  void CollectChains() {
    std::vector<Chains::Id> wanted(cells_.size());
    std::ranges::transform(cells_, wanted.begin(), ChainOf);
    chains_.Collect(wanted);
    for (size_t i = 0; i < cells_.size(); ++i) cells_[i] = SizeOf(cells_[i]) << 32 | wanted[i];
  }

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
  Chains chains;
  // For each size, where the best matching of that size ends in the target, and its chain.
  std::vector<ptrdiff_t> ends = {0};
  std::vector<Chains::Id> best = {0};
  std::vector<std::pair<size_t, ptrdiff_t>> extensions;  // A size, and the next offset.
  size_t smallest = 0;  // Smaller matchings are never extended again.
  const auto limit = static_cast<ptrdiff_t>(reach);
  for (size_t block = 0, count = level.Count(); block < count; ++block) {
    const auto start = static_cast<ptrdiff_t>(level.Start(block));
    while (smallest + 1 < ends.size() && ends[smallest + 1] <= start - limit) ++smallest;
    if (chains.IsDueForCollection()) chains.Collect(std::span(best).subspan(smallest));
    extensions.clear();
    size_t size = ends.size() - 1;
    for (ptrdiff_t offset = limit; offset >= -limit; --offset) {
      if (!target.Accepts(level, {block, offset})) continue;
      while (ends[size] > start + offset) --size;
      if (!extensions.empty() && extensions.back().first == size) extensions.pop_back();
      extensions.emplace_back(size, offset);
    }
    for (const auto& [shorter, offset] : extensions) {
      const ptrdiff_t end = start + offset + static_cast<ptrdiff_t>(level.Length(block));
      if (shorter + 1 == ends.size()) {
        ends.push_back(PTRDIFF_MAX);
        best.push_back(0);
      }
      if (end < ends[shorter + 1]) {
        ends[shorter + 1] = end;
        best[shorter + 1] = chains.Extend(best[shorter], {block, offset});
      }
    }
  }
  return chains.Whole(best.back());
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
