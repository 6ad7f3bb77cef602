// Most of what is read here is no stream at all, only bytes that look like the start of one. So
// each check comes as early as it can.
#include "core/inside/deflate/reader.h"

#include <numeric>

namespace docex::deflate {
namespace {

// Decodes one Huffman code: short codes by table, and the rare long ones bit by bit.
template <int kTableBits>
class Decoder {
 public:
  struct Decoded {
    uint32_t symbol;
    uint32_t bits;  // 0 if no code starts so.
  };

  // False unless the code is complete. As in zlib, it may also be empty or have one code of one
  // bit.
  bool Build(ByteView lengths) {
    counts_.fill(0);
    for (const uint8_t bits : lengths) ++counts_[bits];
    uint32_t space = 0;
    for (int bits = 1; bits <= kMaxCodeBits; ++bits)
      space += counts_[bits] << (kMaxCodeBits - bits);
    const size_t codes = lengths.size() - counts_[0];
    if (space != 1 << kMaxCodeBits && (codes > 1 || codes != counts_[1])) return false;

    std::array<uint16_t, kMaxCodeBits + 1> next{};
    std::partial_sum(counts_.begin() + 1, counts_.end() - 1, next.begin() + 2);
    table_.fill(0);
    ForEachCode(lengths, [&](size_t symbol, uint32_t code, int bits) {
      sorted_[next[bits]++] = symbol;
      if (bits > kTableBits) return;
      for (; code < table_.size(); code += 1 << bits) table_[code] = symbol << 4 | bits;
    });
    return true;
  }

  Decoded Decode(uint64_t word) const {
    const uint32_t entry = table_[word & LowBits(kTableBits)];
    if (entry != 0) [[likely]] {
      return {entry >> 4, entry & 15};
    }
    uint32_t code = 0;  // Counted from the first code of its length.
    uint32_t shorter = 0;
    for (uint32_t bits = 1; bits <= kMaxCodeBits; ++bits, word >>= 1) {
      code = 2 * code + (word & 1);
      if (code < counts_[bits]) return {sorted_[shorter + code], bits};
      code -= counts_[bits];
      shorter += counts_[bits];
    }
    return {0, 0};
  }

 private:
  std::array<uint16_t, 1 << kTableBits> table_;
  std::array<uint16_t, kMaxCodeBits + 1> counts_;
  std::array<uint16_t, 288> sorted_;
};

struct Decoders {
  Decoder<11> literals;
  Decoder<9> distances;

  bool Build(const CodeLengths& lengths) {
    return literals.Build(lengths.literals) && distances.Build(lengths.distances);
  }
};

const Decoders& FixedDecoders() {
  static const Decoders fixed = [] {
    Decoders decoders{};
    decoders.Build(kFixedLengths);
    return decoders;
  }();
  return fixed;
}

// Reads up to the end of the block into `tokens`, and returns how many there are.
std::optional<size_t> ReadTokens(const Decoders& decoders, BitCursor& cursor, uint64_t& plain_end,
                                 std::vector<Token>& tokens) {
  // Copies that can stay in registers.
  BitCursor in = cursor;
  uint64_t plain = plain_end;
  std::optional<size_t> total;
  for (size_t count = 0; !in.overran(); ++count) {
    uint64_t word = in.Peek();
    const auto [symbol, bits] = decoders.literals.Decode(word);
    in.Skip(bits);
    if (symbol == kEndOfBlock) total = count;
    if (symbol == kEndOfBlock || bits == 0 || symbol >= kLiteralSymbols) break;
    if (count == tokens.size()) [[unlikely]] {
      if (count == kMaxBlockTokens) break;
      tokens.resize(std::max<size_t>(256, 2 * count));
    }
    if (symbol < kEndOfBlock) {
      tokens[count] = {1, static_cast<uint16_t>(symbol)};
      ++plain;
      continue;
    }
    word >>= bits;
    const SymbolRange lengths = kLengthRanges[symbol - kFirstLengthSymbol];
    const uint32_t length = lengths.base + (word & ((1U << lengths.extra_bits) - 1));
    word >>= lengths.extra_bits;
    const auto [index, index_bits] = decoders.distances.Decode(word);
    if (index_bits == 0 || index >= kDistanceSymbols) break;
    const SymbolRange distances = kDistanceRanges[index];
    const uint32_t distance =
        distances.base + (word >> index_bits & ((1U << distances.extra_bits) - 1));
    in.Skip(lengths.extra_bits + index_bits + distances.extra_bits);
    // The longest match can be spelled in a second way, which a token could not tell apart.
    if (distance > plain || (length == kMaxMatch && lengths.extra_bits != 0)) break;
    tokens[count] = {static_cast<uint16_t>(length), static_cast<uint16_t>(distance)};
    plain += length;
  }
  cursor = in;
  plain_end = plain;
  return total;
}

// May write up to 15 bytes too many.
void Expand(std::span<const Token> tokens, uint8_t* out) {
  constexpr size_t kStep = 16;
  static_assert(kStep <= LargeBuffer::kSlack);
  for (const Token token : tokens) {
    if (!token.is_match()) {
      *out = token.value;
    } else if (const uint8_t* from = out - token.value; token.value >= kStep) {
      for (size_t i = 0; i < token.length; i += kStep) std::memcpy(out + i, from + i, kStep);
    } else if (token.value == 1) {
      std::memset(out, *from, token.length);
    } else {
      for (size_t i = 0; i < token.length; ++i) out[i] = from[i];
    }
    out += token.length;
  }
}

}  // namespace

std::optional<CodeLengths> ReadHeader(BitCursor& in) {
  const size_t literals = kFirstLengthSymbol + in.Get(5);
  const size_t distances = 1 + in.Get(5);
  const size_t listed = 4 + in.Get(4);
  if (literals > kLiteralSymbols || distances > kDistanceSymbols) return std::nullopt;
  std::array<uint8_t, kHeaderOrder.size()> header_lengths{};
  uint32_t space = 0;
  uint64_t word = in.Peek();
  for (size_t i = 0; i < listed; ++i, word >>= 3) {
    header_lengths[kHeaderOrder[i]] = word & 7;
    space += (128 >> (word & 7)) & 127;
  }
  in.Skip(3 * listed);
  Decoder<7> decoder;
  if (space != 128 || !decoder.Build(header_lengths)) return std::nullopt;

  std::array<uint8_t, kLiteralSymbols + kDistanceSymbols> all{};
  for (size_t done = 0; done < literals + distances;) {
    const auto [symbol, bits] = decoder.Decode(in.Peek());
    in.Skip(bits);
    if (symbol < 16) {
      all[done++] = symbol;
      continue;
    }
    // 16 repeats the last length. 17 and 18 are runs of zeros.
    const size_t run = symbol == 16 ? 3 + in.Get(2) : symbol == 17 ? 3 + in.Get(3) : 11 + in.Get(7);
    if ((symbol == 16 && done == 0) || done + run > literals + distances) return std::nullopt;
    std::fill_n(&all[done], run, symbol == 16 ? all[done - 1] : 0);
    done += run;
  }
  CodeLengths lengths;
  std::copy_n(all.begin(), literals, lengths.literals.begin());
  std::copy_n(all.begin() + literals, distances, lengths.distances.begin());
  return lengths;
}

std::optional<Block> BlockReader::Next() {
  Block block;
  block.final = in_.Get(1) != 0;
  const uint32_t type = in_.Get(2);
  if (type > static_cast<uint32_t>(BlockType::kDynamic)) return std::nullopt;
  block.type = static_cast<BlockType>(type);
  const uint64_t before = plain_;
  const bool valid = block.type == BlockType::kStored ? ReadStored(block) : ReadCoded(block);
  if (!valid || in_.overran()) return std::nullopt;
  block.plain_size = plain_ - before;
  return block;
}

bool BlockReader::ReadStored(Block& block) {
  block.padding = in_.Get(-in_.position() % 8);
  const uint32_t size = in_.Get(16);
  if ((size ^ in_.Get(16)) != 0xffff) return false;
  const uint64_t begin = in_.position() / 8;
  if (begin + size > in_.bytes().size()) return false;
  block.stored = in_.bytes().subspan(begin, size);
  in_.Skip(8 * size);
  plain_ += size;
  return true;
}

bool BlockReader::ReadCoded(Block& block) {
  Decoders own;
  if (block.type == BlockType::kDynamic) {
    block.header_begin = in_.position();
    const std::optional<CodeLengths> lengths = ReadHeader(in_);
    block.header_end = in_.position();
    if (!lengths || lengths->literals[kEndOfBlock] == 0 || !own.Build(*lengths)) return false;
  }
  const std::optional<size_t> count =
      ReadTokens(block.type == BlockType::kDynamic ? own : FixedDecoders(), in_, plain_, tokens_);
  if (!count) return false;
  block.tokens = std::span(tokens_).first(*count);
  if (block.final) block.padding = in_.Get(-in_.position() % 8);
  return true;
}

Result<Inflated> Inflate(ByteView bytes, uint64_t limit, BlockReader& reader, LargeBuffer& out) {
  Inflated inflated;
  reader.Start(bytes);
  Place segment;
  for (uint64_t blocks = 1;; ++blocks) {
    const std::optional<Block> block = reader.Next();
    const Place end = reader.place();
    inflated.bytes_read = DivideUp(end.bit, 8);
    if (!block) return inflated;
    if (end.plain > limit) {
      inflated.outcome = Inflated::Outcome::kTooLarge;
      return inflated;
    }
    if (block->type == BlockType::kStored) {
      DOCEX_TRY(out.Append(block->stored));
    } else {
      DOCEX_ASSIGN(uint8_t* const plain, out.Extend(block->plain_size));
      Expand(block->tokens, plain);
    }
    if (block->final) break;
    if (end.plain - segment.plain >= kSegmentSize || blocks == kSegmentBlocks) {
      inflated.cuts.push_back(segment = end);
      blocks = 0;
    }
  }
  inflated.outcome = Inflated::Outcome::kComplete;
  return inflated;
}

}  // namespace docex::deflate
