// A PDF may write a zlib stream as text, five characters for every four bytes, perhaps in lines.
// This reads such a text, and writes it again in the same way.
#pragma once

#include "core/base/large_buffer.h"
#include "core/inside/containers/signatures.h"

namespace docex::inside {

// The first text that a PDF's filter name, at `from` or later, announces.
std::optional<Candidate> NextAscii85(ByteView bytes, size_t from);

// Appends the bytes of the text at the start of `bytes` to `joined`, and returns the text's size.
// That is 0 unless Ascii85Writer gives the very same text.
Result<size_t> JoinAscii85(ByteView bytes, LargeBuffer& joined);

// How a text is cut into lines: a varint for their width, and the end of a line.
Bytes Ascii85Lines(ByteView text);

class Ascii85Writer {
 public:
  Ascii85Writer(ByteView lines, const Sink& out);

  Status Write(ByteView piece);
  Status Finish();

 private:
  void PutGroup();
  void Put(char character);

  const Sink& out_;
  uint64_t width_ = 0;
  ByteView line_end_;
  uint64_t column_ = 0;
  uint32_t group_ = 0;
  int grouped_ = 0;  // Bytes in it.
  Bytes text_;
};

}  // namespace docex::inside
