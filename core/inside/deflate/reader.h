// Reads a deflate stream block by block, down to its tokens. zlib would give only the plain bytes,
// and which streams count as valid is part of our format, so it cannot be left to a library.
#pragma once

#include <optional>

#include "core/base/large_buffer.h"
#include "core/inside/deflate/format.h"

namespace docex::deflate {

// Reads bits, lowest first. Past the end it gives zeros.
class BitCursor {
 public:
  BitCursor(ByteView bytes, uint64_t position) : bytes_(bytes), position_(position) {}

  // The next 57 bits or more.
  uint64_t Peek() const {
    const uint64_t at = position_ / 8;
    if (at + 8 <= bytes_.size()) [[likely]] {
      return Load<uint64_t>(bytes_.data() + at) >> position_ % 8;
    }
    uint64_t word = 0;
    for (uint64_t i = at; i < bytes_.size(); ++i) word |= uint64_t{bytes_[i]} << 8 * (i - at);
    return word >> position_ % 8;
  }
  void Skip(uint64_t bits) { position_ += bits; }
  uint32_t Get(int bits) {
    const auto value = static_cast<uint32_t>(Peek() & LowBits(bits));
    Skip(bits);
    return value;
  }

  ByteView bytes() const { return bytes_; }
  uint64_t position() const { return position_; }
  bool overran() const { return position_ > 8 * bytes_.size(); }

 private:
  ByteView bytes_;
  uint64_t position_;
};

// Reads the header of a dynamic block, from after its type. It may describe impossible codes.
std::optional<CodeLengths> ReadHeader(BitCursor& in);

struct Block {
  BlockType type = BlockType::kStored;
  bool final = false;
  // The bits that lead to a byte boundary, before stored bytes or after the final block.
  uint8_t padding = 0;
  uint64_t header_begin = 0;  // Where a dynamic block's header lies, in bits.
  uint64_t header_end = 0;
  uint64_t plain_size = 0;
  ByteView stored;
  std::span<const Token> tokens;
};

// Where a block starts: in the stream, in bits, and in its plain bytes.
struct Place {
  uint64_t bit = 0;
  uint64_t plain = 0;
};

class BlockReader {
 public:
  // `stream` may go on past its final block.
  void Start(ByteView stream, Place place = {}) {
    in_ = {stream, place.bit};
    plain_ = place.plain;
  }
  // The next block, valid until the next call. Nothing if it is invalid, cut short or too long.
  std::optional<Block> Next();
  Place place() const { return {in_.position(), plain_}; }

 private:
  bool ReadStored(Block& block);
  bool ReadCoded(Block& block);

  BitCursor in_{{}, 0};
  uint64_t plain_ = 0;
  std::vector<Token> tokens_;
};

// A long stream is predicted in segments, on several threads. A segment ends with the block that
// brings it to either of these.
inline constexpr uint64_t kSegmentSize = uint64_t{1} << 20;
inline constexpr uint64_t kSegmentBlocks = 4096;

struct Inflated {
  enum class Outcome : uint8_t { kComplete, kInvalid, kTooLarge };

  Outcome outcome = Outcome::kInvalid;
  uint64_t bytes_read = 0;
  std::vector<Place> cuts;  // Where each segment but the first starts.
};

// Appends the plain bytes of the stream at the start of `bytes` to `out`, up to `limit` of them.
// Only `out` can cause an error.
Result<Inflated> Inflate(ByteView bytes, uint64_t limit, BlockReader& reader, LargeBuffer& out);

}  // namespace docex::deflate
