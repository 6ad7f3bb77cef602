// Both directions walk a segment's blocks with a predictor at their side: one notes where the
// stream departs from the guesses, and the other follows those notes.
#include "core/inside/deflate/corrections.h"

#include <cassert>

#include "core/inside/deflate/header.h"

namespace docex::deflate {
namespace {

// A block's first byte holds its type in the low two bits, and these.
constexpr uint8_t kTypeMask = 3;
constexpr uint8_t kFinal = 4;
constexpr uint8_t kTakesRest = 8;   // It reaches the segment's end, so no count follows.
constexpr uint8_t kOwnHeader = 16;  // The header follows, since it is not the predicted one.
constexpr uint8_t kPadded = 32;     // The padding follows, since it is not zero.

// After a wrong guess, the true token's length: one of these, or the length less one.
constexpr uint64_t kLiteral = 0;
constexpr uint64_t kGuessedLength = 1;
// Then for a match, its rank plus one, or this and its distance.
constexpr uint64_t kUnranked = 0;

constexpr uint8_t kLastSegment = 8;
constexpr uint64_t kMaxStoredSize = 0xffff;
// The largest block, after nearly a segment of others.
constexpr uint64_t kMaxSegmentSize = kSegmentSize + kMaxBlockTokens * kMaxMatch;

BitWriter CopyBits(ByteView bytes, uint64_t begin, uint64_t end) {
  BitWriter copy;
  for (BitCursor in(bytes, begin); in.position() < end;) {
    const int bits = static_cast<int>(std::min<uint64_t>(32, end - in.position()));
    copy.Put(in.Get(bits), bits);
  }
  return copy;
}

void PutBlock(Bytes& out, ByteView stream, const Block& block, bool takes_rest) {
  Bytes own_header;
  if (block.type == BlockType::kDynamic) {
    const BitWriter header = CopyBits(stream, block.header_begin, block.header_end);
    const BitWriter predicted = PredictHeader(block.tokens);
    if (header.bits() != predicted.bits() || header.bytes() != predicted.bytes()) {
      own_header = header.bytes();
    }
  }
  out.push_back(static_cast<uint8_t>(block.type) | (block.final ? kFinal : 0) |
                (takes_rest ? kTakesRest : 0) | (own_header.empty() ? 0 : kOwnHeader) |
                (block.padding == 0 ? 0 : kPadded));
  if (!takes_rest) PutVarint(out, block.stored.size() + block.tokens.size());
  if (block.padding != 0) out.push_back(block.padding);
  if (own_header.empty()) return;
  PutVarint(out, own_header.size());
  PutBytes(out, own_header);
}

// Gives the true tokens, from the guesses and the list of wrong ones.
class FixReader {
 public:
  explicit FixReader(ByteView fixes) : in_(fixes) { ReadRun(); }

  // Nothing if the token is impossible, or longer than `room`.
  std::optional<Token> Next(Predictor& predictor, ByteView plain, uint64_t room) {
    const Token guess = predictor.Guess();
    if (right_-- > 0) return guess.length <= room ? std::optional(guess) : std::nullopt;
    const std::optional<Token> token = ReadFix(guess, predictor, plain, room);
    ReadRun();
    return token;
  }

  // The same for a run of right guesses, which is quicker.
  void NextRight(Predictor& predictor, uint64_t most, uint64_t end, std::vector<Token>& tokens) {
    const size_t before = tokens.size();
    predictor.AcceptGuesses(std::min(most, right_), end, tokens);
    right_ -= tokens.size() - before;
  }

  bool finished() const { return in_.finished(); }

 private:
  void ReadRun() { right_ = in_.remaining() > 0 ? in_.Varint() : UINT64_MAX; }

  std::optional<Token> ReadFix(Token guess, const Predictor& predictor, ByteView plain,
                               uint64_t room) {
    const uint64_t code = in_.Varint();
    if (code == kLiteral) return Token{1, plain[predictor.position()]};
    const uint64_t length = code == kGuessedLength ? guess.length : code + 1;
    if (length < kMinMatch || length > std::min<uint64_t>(kMaxMatch, room)) return std::nullopt;
    const uint64_t rank = in_.Varint();
    if (rank > kWindowSize) return std::nullopt;
    if (rank != kUnranked) return predictor.MatchOfRank(length, rank - 1);
    const uint64_t distance = in_.Fixed(2);
    if (distance == 0 || distance > kWindowSize) return std::nullopt;
    return Token{static_cast<uint16_t>(length), static_cast<uint16_t>(distance)};
  }

  ByteReader in_;
  uint64_t right_ = 0;
};

// Writes bits a word at a time, which BitWriter does not.
class StreamWriter {
 public:
  explicit StreamWriter(int first_bit) : pending_bits_(first_bit) {}

  // `value` has at most `bits` bits, and those are at most 56.
  void Put(uint64_t value, int bits) {
    if (size_ + 8 > bytes_.size()) bytes_.resize(2 * size_ + 256);
    pending_ |= value << pending_bits_;
    pending_bits_ += bits;
    std::memcpy(&bytes_[size_], &pending_, 8);
    size_ += pending_bits_ / 8;
    pending_ >>= pending_bits_ & ~7;
    pending_bits_ %= 8;
  }
  void Pad(uint8_t padding) {
    const int bits = -pending_bits_ & 7;
    Put(padding & LowBits(bits), bits);
  }
  // Only at a byte boundary.
  void PutWhole(ByteView bytes) {
    bytes_.resize(std::max(bytes_.size(), size_ + bytes.size()));
    std::ranges::copy(bytes, bytes_.begin() + size_);
    size_ += bytes.size();
  }
  Bytes Finish() {
    bytes_.resize(size_ + (pending_bits_ > 0 ? 1 : 0));
    return std::move(bytes_);
  }

 private:
  Bytes bytes_;
  size_t size_ = 0;
  uint64_t pending_ = 0;
  int pending_bits_;
};

void WriteTokens(std::span<const Token> tokens, const CodeLengths& lengths, StreamWriter& out) {
  std::array<uint16_t, 288> literals{};
  std::array<uint16_t, 32> distances{};
  ForEachCode(lengths.literals, [&](size_t i, uint32_t code, int) { literals[i] = code; });
  ForEachCode(lengths.distances, [&](size_t i, uint32_t code, int) { distances[i] = code; });
  for (const Token token : tokens) {
    if (!token.is_match()) {
      out.Put(literals[token.value], lengths.literals[token.value]);
      continue;
    }
    uint64_t word = 0;
    int bits = 0;
    const auto add = [&](uint64_t value, int width) {
      word |= value << bits;
      bits += width;
    };
    const int length = LengthIndex(token.length);
    add(literals[kFirstLengthSymbol + length], lengths.literals[kFirstLengthSymbol + length]);
    add(token.length - kLengthRanges[length].base, kLengthRanges[length].extra_bits);
    const int distance = DistanceIndex(token.value);
    add(distances[distance], lengths.distances[distance]);
    add(token.value - kDistanceRanges[distance].base, kDistanceRanges[distance].extra_bits);
    out.Put(word, bits);
  }
  out.Put(literals[kEndOfBlock], lengths.literals[kEndOfBlock]);
}

class SegmentRestorer {
 public:
  SegmentRestorer(const Segment& segment, ByteView plain, Predictor& predictor)
      : plain_(plain),
        end_(segment.last ? plain.size() : predictor.position() + segment.plain_size),
        predictor_(predictor),
        blocks_(segment.blocks),
        fixes_(segment.fixes),
        out_(segment.first_bit) {}

  std::optional<Bytes> Run() {
    // Limits that any true segment keeps, and that bound the memory for a false one.
    if (room() > kMaxSegmentSize) return std::nullopt;
    const uint64_t last_start = predictor_.position() + kSegmentSize - 1;
    for (uint64_t count = 0; blocks_.remaining() > 0; ++count) {
      if (count == kSegmentBlocks || predictor_.position() > last_start) return std::nullopt;
      if (!RestoreBlock()) return std::nullopt;
    }
    if (room() != 0 || !blocks_.ok() || !fixes_.finished()) return std::nullopt;
    return out_.Finish();
  }

 private:
  uint64_t room() const { return end_ - predictor_.position(); }

  bool RestoreBlock() {
    const uint8_t flags = blocks_.Byte();
    const auto type = static_cast<BlockType>(flags & kTypeMask);
    if (type > BlockType::kDynamic || flags >= 2 * kPadded) return false;
    std::optional<uint64_t> count;
    if ((flags & kTakesRest) == 0) count = blocks_.Varint();
    const uint8_t padding = (flags & kPadded) != 0 ? blocks_.Byte() : 0;
    const ByteView header = blocks_.Take((flags & kOwnHeader) != 0 ? blocks_.Varint() : 0);
    const bool final = (flags & kFinal) != 0;
    out_.Put((final ? 1 : 0) | static_cast<int>(type) << 1, 3);
    if (type == BlockType::kStored) return WriteStored(count.value_or(room()), padding);

    if (!ReadTokens(count)) return false;
    std::optional<CodeLengths> lengths = kFixedLengths;
    if (type == BlockType::kDynamic) {
      lengths = header.empty() ? WriteHeader(PredictHeader(tokens_).bytes()) : WriteHeader(header);
    }
    if (!lengths) return false;
    WriteTokens(tokens_, *lengths, out_);
    if (final) out_.Pad(padding);
    return true;
  }

  bool WriteStored(uint64_t size, uint8_t padding) {
    if (size > std::min(room(), kMaxStoredSize)) return false;
    out_.Pad(padding);
    out_.Put(size | (size ^ kMaxStoredSize) << 16, 32);
    out_.PutWhole(plain_.subspan(predictor_.position(), size));
    predictor_.Skip(size);
    return true;
  }

  bool ReadTokens(std::optional<uint64_t> count) {
    tokens_.clear();
    while (count ? tokens_.size() < *count : room() > 0) {
      if (room() == 0 || tokens_.size() == kMaxBlockTokens) return false;
      const std::optional<Token> token = fixes_.Next(predictor_, plain_, room());
      if (!token) return false;
      predictor_.Accept(tokens_.emplace_back(*token));
      const uint64_t most = std::min<uint64_t>(count.value_or(kMaxBlockTokens), kMaxBlockTokens);
      fixes_.NextRight(predictor_, most - tokens_.size(), end_, tokens_);
    }
    return true;
  }

  // Only reading a header tells how many of its last byte's bits belong to it.
  std::optional<CodeLengths> WriteHeader(ByteView header) {
    BitCursor in(header, 0);
    const std::optional<CodeLengths> lengths = ReadHeader(in);
    if (!lengths || in.overran()) return std::nullopt;
    for (uint64_t done = 0; done < in.position(); done += 8) {
      const int bits = static_cast<int>(std::min<uint64_t>(8, in.position() - done));
      out_.Put(header[done / 8] & LowBits(bits), bits);
    }
    return lengths;
  }

  ByteView plain_;
  uint64_t end_;
  Predictor& predictor_;
  ByteReader blocks_;
  FixReader fixes_;
  StreamWriter out_;
  std::vector<Token> tokens_;
};

}  // namespace

void FixWriter::Add(std::span<const Token> tokens, Predictor& predictor) {
  for (const Token token : tokens) {
    if (const Token guess = predictor.Guess(); guess == token) {
      ++right_;
    } else {
      PutVarint(bytes_, right_);
      right_ = 0;
      const bool guessed = token.length == guess.length;
      PutVarint(bytes_, !token.is_match() ? kLiteral : guessed ? kGuessedLength : token.length - 1);
      if (token.is_match()) {
        const std::optional<uint32_t> rank = predictor.RankOf(token);
        PutVarint(bytes_, rank ? *rank + 1 : kUnranked);
        if (!rank) PutFixed(bytes_, token.value, 2);
      }
    }
    predictor.Accept(token);
  }
}

void PutSegment(Bytes& out, ByteView stream, Place begin, std::optional<Place> end,
                uint64_t plain_size, Predictor& predictor) {
  const uint64_t plain_end = end ? end->plain : plain_size;
  BlockReader reader;
  reader.Start(stream, begin);
  Bytes blocks;
  FixWriter fixes;
  while (!end || reader.place().bit < end->bit) {
    const std::optional<Block> block = reader.Next();
    // The stream may be a mapped file that someone is changing. Our own check then fails.
    if (!block || reader.place().plain > plain_end) break;
    PutBlock(blocks, stream, *block, reader.place().plain == plain_end);
    predictor.Skip(block->stored.size());
    fixes.Add(block->tokens, predictor);
    if (block->final) break;
  }
  out.push_back(begin.bit % 8 | (end ? 0 : kLastSegment));
  if (end) PutVarint(out, end->plain - begin.plain);
  PutVarint(out, blocks.size());
  PutVarint(out, fixes.bytes().size());
  PutBytes(out, blocks);
  PutBytes(out, fixes.bytes());
}

std::optional<Segment> ReadSegment(ByteReader& in) {
  const uint8_t flags = in.Byte();
  Segment segment{.first_bit = flags % 8, .last = (flags & kLastSegment) != 0};
  if (!segment.last) segment.plain_size = in.Varint();
  const uint64_t blocks = in.Varint();
  const uint64_t fixes = in.Varint();
  segment.blocks = in.Take(blocks);
  segment.fixes = in.Take(fixes);
  if (!in.ok() || flags >= 2 * kLastSegment || blocks == 0) return std::nullopt;
  return segment;
}

std::optional<Bytes> RestoreSegment(const Segment& segment, ByteView plain, Predictor& predictor) {
  assert(segment.plain_size <= plain.size() - predictor.position());
  return SegmentRestorer(segment, plain, predictor).Run();
}

}  // namespace docex::deflate
