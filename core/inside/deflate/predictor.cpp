// The hashes, the chains and the search. This is where looking inside spends most of its time.
#include "core/inside/deflate/predictor.h"

#include <utility>

namespace docex::deflate {
namespace {

constexpr uint32_t kMaxHashBits = 17;
constexpr uint32_t kMaxChain = 4096;
constexpr uint32_t kMaxRankedPlaces = 1024;
constexpr uint32_t kNearDistance = 4096;
constexpr uint32_t kZlibMargin = 262;
// A hash reads so many bytes, so the last three places have none.
constexpr uint32_t kHashedBytes = 4;
constexpr uint32_t kLinks = 2 * kWindowSize;
constexpr uint32_t kNoLink = kLinks - 1;
// Leaves room for the longest segment before the heads would wrap.
constexpr uint32_t kHighestOrigin = uint32_t{1} << 31;

constexpr Token kNoMatch{0, 0};

// Whether WalkRarerChains is possible, and repays counting the places on each chain.
bool WalksFar(const Model& model) { return model.chain >= 256 && !model.sequential(); }

// For each of a word's bytes, what it adds to the word's CRC-32C.
constexpr auto kCrcTables = [] {
  std::array<std::array<uint32_t, 256>, 4> tables{};
  for (uint32_t i = 0; i < 4 * 256; ++i) {
    uint32_t crc = (i % 256) << 8 * (i / 256);
    for (int bit = 0; bit < 32; ++bit) crc = crc >> 1 ^ ((crc & 1) != 0 ? 0x82f63b78 : 0);
    tables[i / 256][i % 256] = crc;
  }
  return tables;
}();

uint32_t CrcOfThree(uint32_t word) {
  return kCrcTables[0][word & 255] ^ kCrcTables[1][word >> 8 & 255] ^
         kCrcTables[2][word >> 16 & 255];
}

uint32_t CommonLength(const uint8_t* a, const uint8_t* b, uint32_t limit) {
  uint32_t length = 0;
  for (; length + 8 <= limit; length += 8) {
    const uint64_t difference = Load<uint64_t>(a + length) ^ Load<uint64_t>(b + length);
    if (difference != 0) return length + std::countr_zero(difference) / 8;
  }
  while (length < limit && a[length] == b[length]) ++length;
  return length;
}

}  // namespace

void PutModel(Bytes& out, const Model& model) {
  for (const uint32_t field :
       {static_cast<uint32_t>(model.hash), model.hash_bits, model.window_bits,
        static_cast<uint32_t>(model.whole_window), model.shortest, model.near_only, model.chain,
        model.good, model.nice, model.lazy, model.indexed}) {
    PutVarint(out, field);
  }
}

std::optional<Model> ReadModel(ByteReader& in) {
  bool valid = true;
  const auto field = [&](uint32_t least, uint32_t most) {
    const uint64_t value = in.Varint();
    valid = valid && value >= least && value <= most;
    return static_cast<uint32_t>(value);
  };
  const Model model{.hash = static_cast<Hash>(field(0, static_cast<uint32_t>(Hash::kLibdeflate))),
                    .hash_bits = field(8, kMaxHashBits),
                    .window_bits = field(9, 15),
                    .whole_window = field(0, 1) != 0,
                    .shortest = field(kMinMatch, kMaxMatch),
                    .near_only = field(0, kMaxMatch),
                    .chain = field(0, kMaxChain),
                    .good = field(kMinMatch, kMaxMatch),
                    .nice = field(kMinMatch, kMaxMatch),
                    .lazy = field(0, kMaxMatch),
                    .indexed = field(0, kMaxMatch)};
  // Looking ahead would put a place on its chain before it is known whether it belongs there.
  if (!valid || !in.ok() || (model.sequential() && model.lazy != 0)) return std::nullopt;
  return model;
}

void Predictor::Start(const Model& model, ByteView plain, uint64_t position) {
  heads_.resize(std::max(heads_.size(), size_t{1} << model.hash_bits));
  links_.resize(kLinks);
  if (WalksFar(model)) ordinals_.resize(kLinks);
  const uint32_t unused = origin_ + static_cast<uint32_t>(position_) + 2 * kLinks;
  origin_ = unused - static_cast<uint32_t>(position);
  model_ = model;
  plain_ = plain;
  position_ = position;
  indexed_ = 0;
  Continue();
}

void Predictor::Continue() {
  ahead_.reset();
  const uint32_t now = origin_ + static_cast<uint32_t>(position_);
  if (now < kHighestOrigin) return;
  const uint32_t excess = now - 2 * kLinks;
  for (uint32_t& head : heads_) head -= std::min(head, excess);
  origin_ -= excess;
}

template <typename HashOf>
void Predictor::Index(uint64_t end, HashOf hash_of) {
  const uint32_t mask = (1U << model_.hash_bits) - 1;
  const uint32_t origin = origin_;
  uint32_t* const heads = heads_.data();
  uint16_t* const links = links_.data();
  const auto head_of = [&](uint64_t at) {
    return &heads[hash_of(Load<uint32_t>(&plain_[at])) & mask];
  };
  const auto join = [&](uint64_t at, uint32_t* head) {
    const uint32_t now = origin + static_cast<uint32_t>(at);
    links[at % kLinks] = std::min(now - std::exchange(*head, now), kNoLink);
  };
  // A load may wait until the addresses of earlier stores are known, so find several first.
  constexpr int kGroup = 8;
  uint64_t at = indexed_;
  for (; at + kGroup <= end; at += kGroup) {
    std::array<uint32_t*, kGroup> group;
#pragma GCC unroll 8
    for (int i = 0; i < kGroup; ++i) group[i] = head_of(at + i);
#pragma GCC unroll 8
    for (int i = 0; i < kGroup; ++i) join(at + i, group[i]);
  }
  for (; at < end; ++at) join(at, head_of(at));
  if (WalksFar(model_)) {
    uint16_t* const ordinals = ordinals_.data();
    for (at = indexed_; at < end; ++at) {
      const uint32_t link = links[at % kLinks];
      ordinals[at % kLinks] = (ordinals[(at - link) % kLinks] + 1) & -int{link <= kWindowSize};
    }
  }
  indexed_ = end;
}

void Predictor::IndexFurther(uint64_t position) {
  if (position - indexed_ > kWindowSize) indexed_ = position - kWindowSize;
  // Where every place joins a chain, a long run at once is quicker than a few for each token.
  const uint64_t run = model_.sequential() ? 1 : 2048;
  const uint64_t end = std::min<uint64_t>(position + run, plain_.size() - kHashedBytes + 1);
  const uint32_t top = 32 - model_.hash_bits;
  switch (model_.hash) {
    case Hash::kZlib:
      return Index(end, [factor = 1U << (model_.hash_bits + 2) / 3](uint32_t word) {
        return ((word & 255) * factor ^ (word >> 8 & 255)) * factor ^ (word >> 16 & 255);
      });
    case Hash::kChromium:
      return Index(end, [](uint32_t word) { return (word + 1) * 66521 >> 16; });
    case Hash::kCrcOfFour:
      return Index(end, [](uint32_t word) { return CrcOfThree(word) ^ kCrcTables[3][word >> 24]; });
    case Hash::kCrcOfThree:
      return Index(end, [](uint32_t word) { return CrcOfThree(word); });
    case Hash::kZlibNg:
      return Index(end, [top](uint32_t word) { return word * 2654435761U >> top; });
    case Hash::kGo:
      return Index(end,
                   [top](uint32_t word) { return __builtin_bswap32(word) * 0x1e35a7bd >> top; });
    case Hash::kLibdeflate:
      return Index(end, [top](uint32_t word) { return word * 0x1e35a7bd >> top; });
  }
}

// The longest match at `position`, if it is longer than `to_beat`.
Token Predictor::Search(uint64_t position, uint32_t to_beat) {
  const auto longest =
      static_cast<uint32_t>(std::min<uint64_t>(kMaxMatch, plain_.size() - position));
  if (longest < kHashedBytes) return kNoMatch;
  IndexThrough(position);
  const uint32_t best = std::max(to_beat, model_.shortest - 1);
  const uint32_t tries = to_beat >= model_.good ? model_.chain / 4 : model_.chain;
  const uint32_t distance = links_[position % kLinks];
  uint64_t reach = std::min<uint64_t>(uint64_t{1} << model_.window_bits, position);
  if (!model_.whole_window) {
    const uint32_t farthest = (1U << model_.window_bits) - kZlibMargin;
    if (distance >= position) return kNoMatch;
    // zlib takes a place at the very edge only if it is the first on the chain.
    reach = std::min<uint64_t>(distance == farthest ? farthest : farthest - 1, position - 1);
  }
  if (best >= longest || distance > reach) return kNoMatch;
  const Bounds bounds{longest, best, tries, static_cast<uint32_t>(reach)};
  const std::optional<Token> found =
      WalksFar(model_) ? WalkRarerChains(position, bounds) : std::nullopt;
  const Token match = found ? *found : WalkChain(position, bounds);
  return match.length <= model_.near_only && match.value > kNearDistance ? kNoMatch : match;
}

// The search as the format defines it.
Token Predictor::WalkChain(uint64_t position, Bounds bounds) const {
  auto [longest, best, tries, reach] = bounds;
  const uint16_t* const links = links_.data();
  uint32_t distance = links[position % kLinks];
  const uint8_t* const here = &plain_[position];
  // The next search is mostly at the next byte, and would wait for these.
  const uint32_t next = links[(position + 1) % kLinks];
  __builtin_prefetch(&links[(position + 1 - next) % kLinks]);
  __builtin_prefetch(here - std::min(next, reach));
  const uint32_t nice = std::min(model_.nice, longest);
  Token match = kNoMatch;
  // A longer match must agree in the bytes that end just past the best so far.
  const uint8_t* tail = here + std::max(best, kMinMatch) - kMinMatch;
  uint32_t mask = best < kMinMatch ? 0xffffff : ~0U;
  uint32_t wanted = Load<uint32_t>(tail) & mask;
  for (auto slot = static_cast<uint16_t>(position - distance); distance <= reach && tries > 0;
       --tries) {
    const uint16_t link = links[slot];
    if ((Load<uint32_t>(tail - distance) & mask) == wanted) [[unlikely]] {
      const uint32_t length = CommonLength(here, here - distance, longest);
      if (length > best) {
        best = length;
        match = {static_cast<uint16_t>(length), static_cast<uint16_t>(distance)};
        if (length >= nice) break;
        tail = here + best - kMinMatch;
        mask = ~0U;
        wanted = Load<uint32_t>(tail);
      }
    }
    distance += link;
    slot -= link;
  }
  return match;
}

// WalkChain's result, sooner. A longer match shares all the bytes of the best so far and one more,
// so it also lies on the chain of any later place among those, and one of these chains is mostly
// far shorter. Ordinals tell whether WalkChain would have come so far. Nothing if it is slower.
std::optional<Token> Predictor::WalkRarerChains(uint64_t position, Bounds bounds) {
  constexpr uint32_t kChainsCompared = 12;
  auto [longest, best, tries, reach] = bounds;
  IndexThrough(position + longest - kHashedBytes);
  const uint32_t hashed = model_.hash == Hash::kZlib || model_.hash == Hash::kCrcOfThree ? 3 : 4;
  const uint16_t* const links = links_.data();
  const uint8_t* const here = &plain_[position];
  Token match = kNoMatch;
  for (uint32_t steps = tries;;) {
    // Of the chains of the last few places, take the one with the fewest entries.
    const uint32_t last = std::min(std::max(best + 1, hashed) - hashed, longest - kHashedBytes);
    uint32_t rarest = uint32_t{ordinals_[position % kLinks]} << 16;
    for (uint32_t k = last - std::min(last, kChainsCompared) + 1; k <= last; ++k) {
      rarest = std::min(rarest, uint32_t{ordinals_[(position + k) % kLinks]} << 16 | k);
    }
    const uint32_t offset = rarest & 0xffff;
    // The match is on all those chains but the last.
    const uint32_t from = offset == 0 || offset + hashed <= best ? match.value : 0;
    uint32_t distance = from + links[(position + offset - from) % kLinks];

    const uint8_t* const tail = here + std::max(best, kMinMatch) - kMinMatch;
    const uint32_t mask = best < kMinMatch ? 0xffffff : ~0U;
    const uint32_t wanted = Load<uint32_t>(tail) & mask;
    uint32_t length = 0;
    for (auto slot = static_cast<uint16_t>(position + offset - distance);; --steps) {
      if (distance > reach) return match;
      if (steps == 0) return std::nullopt;
      if ((Load<uint32_t>(tail - distance) & mask) == wanted) [[unlikely]] {
        length = CommonLength(here, here - distance, longest);
        if (length > best) break;
      }
      const uint16_t link = links[slot];
      distance += link;
      slot -= link;
    }
    const uint16_t rank = ordinals_[position % kLinks] - ordinals_[(position - distance) % kLinks];
    if (rank > tries) return match;
    best = length;
    match = {static_cast<uint16_t>(length), static_cast<uint16_t>(distance)};
    if (length >= std::min(model_.nice, longest)) return match;
  }
}

[[gnu::flatten]] Token Predictor::Guess() {
  const Token literal{1, plain_[position_]};
  const Token match = ahead_ ? *ahead_ : Search(position_, 0);
  ahead_.reset();
  if (!match.is_match()) return literal;
  if (match.length >= model_.lazy) return match;
  const Token next = Search(position_ + 1, match.length);
  if (!next.is_match()) return match;
  ahead_ = next;
  return literal;
}

[[gnu::flatten]] void Predictor::AcceptGuesses(uint64_t count, uint64_t end,
                                               std::vector<Token>& tokens) {
  for (; count > 0 && position_ + kMaxMatch <= end; --count) {
    const Token token = Guess();
    Accept(token);
    tokens.push_back(token);
  }
}

// Calls visit(distance) for each place on the chain that has these `length` bytes, while it agrees.
template <typename Visit>
void Predictor::ForEachEqual(uint32_t length, const Visit& visit) const {
  if (plain_.size() - position_ < kHashedBytes) return;
  const uint8_t* const here = &plain_[position_];
  const uint64_t reach = std::min<uint64_t>(kWindowSize, position_);
  uint32_t distance = links_[position_ % kLinks];
  for (uint32_t tries = kMaxRankedPlaces; distance <= reach && tries > 0; --tries) {
    const uint8_t* const there = here - distance;
    const bool equal =
        there[length - 1] == here[length - 1] && CommonLength(here, there, length) == length;
    if (equal && !visit(distance)) return;
    distance += links_[(position_ - distance) % kLinks];
  }
}

std::optional<uint32_t> Predictor::RankOf(Token match) const {
  std::optional<uint32_t> rank;
  uint32_t nearer = 0;
  ForEachEqual(match.length, [&](uint32_t distance) {
    if (distance == match.value) rank = nearer;
    ++nearer;
    return distance < match.value;
  });
  return rank;
}

std::optional<Token> Predictor::MatchOfRank(uint32_t length, uint32_t rank) const {
  std::optional<Token> match;
  ForEachEqual(length, [&](uint32_t distance) {
    if (rank-- == 0) match = {static_cast<uint16_t>(length), static_cast<uint16_t>(distance)};
    return !match;
  });
  return match;
}

}  // namespace docex::deflate
