// Guesses a stream's next token from its plain bytes, by doing what its encoder did. Nearly every
// encoder keeps a *chain* of the earlier places whose first bytes have the same hash, walks part of
// it, and takes the longest match. A *model* says which hash, how far, and the like.
//
// A wrong guess costs a few bytes and nothing else. But both ends must guess alike, so every rule
// here is part of the format; docs/formats/inside.md states them.
#pragma once

#include <optional>

#include "core/inside/deflate/format.h"
#include "docex/wire.h"

namespace docex::deflate {

// The values are stored.
enum class Hash : uint8_t {
  kZlib = 0,        // Three bytes, shifted and XORed: zlib, GNU gzip, Java.
  kChromium = 1,    // Four bytes, multiplied: Node.js.
  kCrcOfFour = 2,   // CRC-32C: older Node.js, Cloudflare's zlib.
  kCrcOfThree = 3,  // The same, at level 6 and above in some releases.
  kZlibNg = 4,
  kGo = 5,
  kLibdeflate = 6,
};

// The defaults are those of zlib at level 6.
struct Model {
  Hash hash = Hash::kZlib;
  uint32_t hash_bits = 15;
  uint32_t window_bits = 15;
  // zlib leaves out the first byte, and the window's farthest 262.
  bool whole_window = false;
  uint32_t shortest = kMinMatch;   // No shorter match is taken,
  uint32_t near_only = kMinMatch;  // and one this short only within 4,096 bytes.
  uint32_t chain = 128;            // How many places to try,
  uint32_t good = 8;               // or a quarter of that to beat a match this long.
  uint32_t nice = 128;             // A match this long ends the search.
  uint32_t lazy = 16;              // A shorter match gives way to a longer one at the next byte.
  uint32_t indexed = kMaxMatch;    // The places inside a longer match join no chain.

  // Whether the chains depend on earlier tokens, so that segments must be predicted in turn.
  bool sequential() const { return indexed < kMaxMatch; }
  bool operator==(const Model&) const = default;
};

void PutModel(Bytes& out, const Model& model);
// Nothing if a field is out of range.
std::optional<Model> ReadModel(ByteReader& in);

// Call Guess and then Accept for each token in turn. It holds up to 768 KiB, so use it again.
class Predictor {
 public:
  // `plain` is the whole stream's, and must outlive the calls that follow.
  void Start(const Model& model, ByteView plain, uint64_t position);
  // Begins the next segment of the same stream, and keeps the chains.
  void Continue();

  // There must be a byte left.
  Token Guess();
  // Moves past the true token.
  void Accept(Token token) {
    if (token.is_match()) ahead_.reset();
    position_ += token.length;
    if (token.length > model_.indexed) indexed_ = position_;
  }
  // Guesses, accepts and appends up to `count` tokens, while the longest would not pass `end`.
  void AcceptGuesses(uint64_t count, uint64_t end, std::vector<Token>& tokens);
  // Moves past a stored block.
  void Skip(uint64_t size) {
    if (size > 0) ahead_.reset();
    position_ += size;
  }

  // Between Guess and Accept: how many nearer places on the chain would give a match as long as
  // this one. Nothing if it is too far down the chain, or not on it.
  std::optional<uint32_t> RankOf(Token match) const;
  // The reverse. The match must fit into the plain bytes.
  std::optional<Token> MatchOfRank(uint32_t length, uint32_t rank) const;

  uint64_t position() const { return position_; }

 private:
  void IndexThrough(uint64_t position) {
    if (position >= indexed_) IndexFurther(position);
  }
  [[gnu::noinline]] void IndexFurther(uint64_t position);
  template <typename HashOf>
  void Index(uint64_t end, HashOf hash_of);
  // What one search may try, and the length to beat.
  struct Bounds {
    uint32_t longest;
    uint32_t best;
    uint32_t tries;
    uint32_t reach;
  };
  Token Search(uint64_t position, uint32_t to_beat);
  Token WalkChain(uint64_t position, Bounds bounds) const;
  [[gnu::noinline]] std::optional<Token> WalkRarerChains(uint64_t position, Bounds bounds);
  template <typename Visit>
  void ForEachEqual(uint32_t length, const Visit& visit) const;

  Model model_;
  ByteView plain_;
  uint64_t position_ = 0;
  uint64_t indexed_ = 0;        // Every place before this has joined its chain, or never will.
  std::optional<Token> ahead_;  // The match at the next byte, to which the last guess gave way.
  // For each hash, its latest place plus `origin_`. Moving the origin empties every chain at once.
  std::vector<uint32_t> heads_;
  uint32_t origin_ = 0;
  // For each recent place, how far back the next on its chain is.
  std::vector<uint16_t> links_;
  // If chains are walked far: for each recent place, one more than for the next on its chain.
  std::vector<uint16_t> ordinals_;
};

}  // namespace docex::deflate
