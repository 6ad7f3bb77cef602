// Evaluates every suffix of the text once. A substring's hash is then the difference of two
// suffixes.
#include "core/paper/hash.h"

#include <array>
#include <cassert>
#include <climits>

#include "docex/random.h"

namespace docex::paper {

HashedText::HashedText(ByteView text, uint64_t seed) : text_(text), suffixes_(text.size() + 1) {
  Random random(seed);
  x_ = random.Next();
  y_ = random.Next() | 1;
  const Field field(Field::kMaxBits);
  std::array<Word, 1 << CHAR_BIT> byte_values{};
  Word power = 1;
  for (size_t bit = 1; bit < byte_values.size(); bit *= 2) {
    for (size_t low = 0; low < bit; ++low) byte_values[bit + low] = byte_values[low] ^ power;
    power = field.Multiply(power, x_);
  }
  for (size_t i = text.size(); i-- > 0;) {
    suffixes_[i] = byte_values[text[i]] ^ field.Multiply(power, suffixes_[i + 1]);
  }
}

LevelHash::LevelHash(const HashedText& text, const Level& level, const Parameters& parameters)
    : text_(&text),
      level_(level),
      symbol_bits_(parameters.symbol_bits),
      mask_(LowBits(parameters.hash_bits)) {
  if (level.is_last || level.file_size == 0) return;
  const Word x = text.x_;
  past_block_ = field_.Power(x, CHAR_BIT * level.block_size);
  past_last_ = field_.Power(x, CHAR_BIT * level.Length(level.Count() - 1));
  table_starts_.resize(level.Count());
  Word next = field_.Multiply(text.y_, field_.Power(x, level.number * kTableWidth));
  for (Word& start : table_starts_) {
    start = next;
    next = field_.Multiply(next, past_block_);
  }
}

Word LevelHash::Of(size_t block, ptrdiff_t offset) const {
  const size_t start = level_.Start(block) + static_cast<size_t>(offset);
  const size_t end = start + level_.Length(block);
  assert(start < end && end <= text_->text_.size());
  if (level_.is_last) {
    Word symbols = 0;
    for (size_t i = end; i-- > start;) symbols = (symbols << symbol_bits_) | text_->text_[i];
    return symbols;
  }
  const Word past = end - start == level_.block_size ? past_block_ : past_last_;
  const Word value = text_->suffixes_[start] ^ field_.Multiply(past, text_->suffixes_[end]);
  return field_.Multiply(table_starts_[block], value) & mask_;
}

Bytes ReadOffLastLevel(std::span<const Word> hashes, const Level& level, int symbol_bits) {
  Bytes file;
  file.reserve(level.file_size);
  for (size_t block = 0; block < hashes.size(); ++block) {
    Word symbols = hashes[block];
    for (size_t i = 0; i < level.Length(block); ++i, symbols >>= symbol_bits) {
      file.push_back(static_cast<uint8_t>(symbols & LowBits(symbol_bits)));
    }
  }
  return file;
}

}  // namespace docex::paper
