// Small zip, gzip, PNG and PDF files for the unit tests and the fuzzers, compressed by zlib.
#pragma once

#include "tests/support/changes.h"

namespace docex::test {

// zlib's own parameters.
struct Deflation {
  int level = 6;
  int strategy = 0;
  int window_bits = 15;
  int memory_level = 8;
  size_t flush_every = 0;  // Ends a block, and adds an empty stored one, after so many bytes.
};

Bytes Deflate(ByteView plain, const Deflation& how = {});
Bytes Zlib(ByteView plain, const Deflation& how = {});
Bytes Gzip(ByteView plain, const Deflation& how = {});
Bytes Zip(const std::vector<Bytes>& members, const Deflation& how = {});
Bytes Png(ByteView pixels, size_t chunk_size = 8192, const Deflation& how = {});
Bytes Pdf(const std::vector<Bytes>& streams);
// With its streams in ASCII85, in lines of `width` unless that is 0.
Bytes TextPdf(const std::vector<Bytes>& streams, size_t width = 0, std::string_view line_end = "\n",
              const Deflation& how = {});

}  // namespace docex::test
