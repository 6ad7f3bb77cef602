// These rules are part of the format: both ends must arrive at the same bytes.
#include "core/tailored/view.h"

#include <algorithm>
#include <cstring>

namespace docex::tailored {
namespace {

using fast::Range;

std::vector<Range> Merged(std::vector<Range> ranges) {
  std::ranges::sort(ranges, {}, &Range::begin);
  std::vector<Range> merged;
  for (const Range& range : ranges) Append(merged, range);
  return merged;
}

}  // namespace

Survey::Survey(ByteView old, std::span<const fast::Piece> found, uint64_t file_size) : old_(old) {
  uint64_t done = 0;
  int64_t left_shift = 0;
  const auto reach = [&](uint64_t position, int64_t shift) {
    if (position == done) return;
    holes_.push_back({{done, position}, left_shift, shift});
    starts_.push_back(starts_.back() + position - done);
  };
  std::vector<Range> used;
  for (const fast::Piece& piece : found) {
    const uint64_t source = piece.bytes.data() - old.data();
    used.push_back({source, source + piece.bytes.size()});
    reach(piece.position, source - piece.position);
    done = piece.end();
    left_shift = source - piece.position;
  }
  reach(file_size, old.size() - file_size);

  uint64_t passed = 0;
  for (const Range& range : Merged(std::move(used))) {
    Append(unused_, {passed, range.begin});
    passed = range.end;
  }
  Append(unused_, {passed, old.size()});
  unused_size_ = TotalSize(unused_);
}

std::vector<Hole> Survey::Holes(uint64_t begin, uint64_t size) const {
  std::vector<Hole> holes;
  for (size_t i = std::ranges::upper_bound(starts_, begin) - starts_.begin() - 1; size > 0; ++i) {
    Range& range = holes.emplace_back(holes_[i]).range;
    range.begin += begin - starts_[i];
    range.end = std::min(range.end, range.begin + size);
    begin += range.size();
    size -= range.size();
  }
  return holes;
}

uint64_t Survey::InOld(uint64_t position, int64_t shift) const {
  return std::clamp<int64_t>(static_cast<int64_t>(position) + shift, 0, old_.size());
}

std::optional<std::vector<Range>> Survey::View(std::span<const Hole> holes, ViewRule rule,
                                               uint64_t limit) const {
  if (rule.unused && unused_size_ > limit) return std::nullopt;
  std::vector<Range> ranges = rule.unused ? unused_ : std::vector<Range>();
  const auto radius = static_cast<int64_t>(LowBits(rule.radius_bits));
  for (const Hole& hole : holes) {
    for (const int64_t shift : {hole.left_shift, hole.right_shift}) {
      ranges.push_back(
          {InOld(hole.range.begin, shift - radius), InOld(hole.range.end, shift + radius)});
    }
  }
  ranges = Merged(std::move(ranges));
  return TotalSize(ranges) <= limit ? std::optional(std::move(ranges)) : std::nullopt;
}

Result<OwnedArena> Survey::MakeArena(std::span<const Hole> holes, std::span<const Range> view,
                                     const std::string& folder) const {
  OwnedArena arena;
  std::vector<uint32_t> places;  // Of each range of the view.
  for (const Range& range : view) {
    places.push_back(arena.view_end);
    arena.view_end += range.size();
  }
  // A position that the view lacks has the place of the next one that it has.
  const auto place_of = [&](uint64_t position) -> uint32_t {
    const size_t i = std::ranges::upper_bound(view, position, {}, &Range::end) - view.begin();
    if (i == view.size()) return arena.view_end;
    return places[i] + (position - std::min(position, view[i].begin));
  };
  arena.end = arena.view_end;
  for (const auto& [range, left_shift, right_shift] : holes) {
    arena.spans.push_back({.size = static_cast<uint32_t>(range.size()),
                           .left = place_of(InOld(range.begin, left_shift)),
                           .right = place_of(InOld(range.end, right_shift)),
                           .position = static_cast<uint32_t>(range.begin)});
    arena.end += range.size();
  }

  arena.buffer = std::make_unique<LargeBuffer>(arena.end, folder);
  DOCEX_ASSIGN(arena.bytes, arena.buffer->Extend(arena.end));
  arena.buffer->Close();
  std::memset(arena.bytes, 0, kViewStart);
  for (size_t i = 0; i < view.size(); ++i) {
    std::memcpy(arena.bytes + places[i], &old_[view[i].begin], view[i].size());
  }
  return arena;
}

}  // namespace docex::tailored
