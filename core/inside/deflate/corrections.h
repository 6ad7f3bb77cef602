// Corrections: what it takes, beside the plain bytes and a model, to write a deflate stream again
// bit for bit. For a stream whose encoder the model knows, that is a few bytes for each block.
//
// They come in two lists. One describes the blocks, and the other the tokens that were guessed
// wrong. An edit moves every later block boundary but few tokens, so the second list stays much
// like the old version's, and a summary need not send it again.
#pragma once

#include "core/inside/deflate/predictor.h"
#include "core/inside/deflate/reader.h"

namespace docex::deflate {

// Writes the list of wrong guesses.
class FixWriter {
 public:
  // Runs the predictor over the true tokens.
  void Add(std::span<const Token> tokens, Predictor& predictor);
  const Bytes& bytes() const { return bytes_; }

 private:
  Bytes bytes_;
  uint64_t right_ = 0;  // Guesses since the last wrong one.
};

// The corrections of one segment.
struct Segment {
  int first_bit = 0;  // Where in a byte it starts.
  bool last = false;
  uint64_t plain_size = 0;  // Not stored for the last, which takes the rest.
  ByteView blocks;
  ByteView fixes;
};

// Appends the corrections for the segment of a valid stream that runs from `begin` to `end`, or to
// the end of its `plain_size` bytes. The predictor must stand at `begin`.
void PutSegment(Bytes& out, ByteView stream, Place begin, std::optional<Place> end,
                uint64_t plain_size, Predictor& predictor);
std::optional<Segment> ReadSegment(ByteReader& in);

// Writes the segment's bits again, after `first_bit` zeros. The predictor must stand at its start,
// and it must lie within `plain`. Nothing if the corrections make no sense.
std::optional<Bytes> RestoreSegment(const Segment& segment, ByteView plain, Predictor& predictor);

}  // namespace docex::deflate
