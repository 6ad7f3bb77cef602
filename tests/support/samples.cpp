#include "tests/support/samples.h"

#include <algorithm>
#include <cstring>

#include "docex/random.h"
#include "docex/wire.h"

namespace docex::test {
namespace {

Bytes RandomBytes(size_t size, Random& random) {
  Bytes bytes(size);
  for (size_t i = 0; i < size; i += 8) {
    const uint64_t word = random.Next();
    std::memcpy(&bytes[i], &word, std::min<size_t>(8, size - i));
  }
  return bytes;
}

// The pieces from which a file of this kind is put together.
std::vector<Bytes> Vocabulary(Content content, Random& random) {
  std::vector<Bytes> pieces;
  if (content == Content::kText) {
    while (pieces.size() < 2000) {
      Bytes& word = pieces.emplace_back(RandomBytes(2 + random.Below(9), random));
      for (uint8_t& letter : word) letter = 'a' + letter % 26;
      word.back() = random.Below(12) == 0 ? '\n' : ' ';
    }
  } else if (content == Content::kRepetitive) {
    pieces.emplace_back(300, 0);
    while (pieces.size() < 8) pieces.push_back(RandomBytes(20 + random.Below(200), random));
  } else if (content == Content::kPeriodic) {
    pieces.push_back(RandomBytes(2 + random.Below(11), random));
  } else {
    pieces.emplace_back(4096, 0);
  }
  return pieces;
}

std::vector<size_t> Places(size_t size, size_t count, Placement placement, Random& random) {
  std::vector<size_t> places(count);
  const size_t span = placement == Placement::kClustered ? std::min(size, 40 * count) : size;
  const size_t start = random.Below(size - span + 1);
  for (size_t i = 0; i < count; ++i) {
    places[i] = placement == Placement::kEvenlySpaced ? (2 * i + 1) * size / (2 * count)
                                                      : start + random.Below(span);
  }
  std::sort(places.begin(), places.end());
  return places;
}

}  // namespace

Bytes MakeFile(Content content, size_t size, uint64_t seed) {
  Random random(seed);
  if (content == Content::kRandom) return RandomBytes(size, random);
  const std::vector<Bytes> pieces = Vocabulary(content, random);
  Bytes file;
  // Two draws make early pieces more common, as words are.
  while (file.size() < size) PutBytes(file, pieces[random.Below(1 + random.Below(pieces.size()))]);
  file.resize(size);
  return file;
}

Bytes Edit(ByteView file, size_t count, uint64_t seed, Placement placement) {
  Random random(Mix(seed) + 1);
  Bytes edited;
  edited.reserve(file.size() + count);
  size_t copied = 0;
  for (const size_t place : Places(file.size(), count, placement, random)) {
    if (place > copied) {
      PutBytes(edited, file.subspan(copied, place - copied));
      copied = place;
    }
    enum Kind { kInsert, kDelete, kSubstitute };
    const uint64_t kind = copied < file.size() ? random.Below(3) : uint64_t{kInsert};
    if (kind == kInsert) edited.push_back(static_cast<uint8_t>(random.Next()));
    if (kind == kSubstitute) edited.push_back(file[copied] ^ (1 + random.Below(255)));
    if (kind != kInsert) ++copied;
  }
  PutBytes(edited, file.subspan(copied));
  return edited;
}

Bytes Program(size_t version) {
  constexpr size_t kCalls = 6000;
  constexpr size_t kSpacing = 16;
  const auto place_of = [&](size_t call) {
    return call * kSpacing + (call < kCalls / 5 ? 0 : 700 * version);
  };
  const Bytes code = MakeFile(Content::kRandom, kCalls * kSpacing, 1);
  Random random(2);
  Bytes program;
  for (size_t call = 0; call < kCalls; ++call) {
    program.resize(place_of(call));
    PutBytes(program, ByteView(code).subspan(call * kSpacing, kSpacing - 5));
    program.push_back(0xe8);
    PutFixed(program, place_of(random.Below(kCalls / 50) * 50) - (program.size() + 4), 4);
  }
  return program;
}

}  // namespace docex::test
