// The blobs that the filter stores in git.
#include "plugin/filter/format/stored_blob.h"

#include "plugin/filter/format/filling.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {
namespace {

// Any summary must come back from its blob, whatever the encoding has to escape in it.
void CheckRoundTrip(const StoredHeader& header, ByteView summary) {
  const Result<StoredBlob> blob = DecodeStoredBlob(EncodeStoredBlob(header, summary));
  Expect(blob.ok() && blob->header == header && AsText(blob->summary) == AsText(summary),
         "a stored blob decodes to what was encoded");
}

}  // namespace

std::vector<Bytes> Seeds() {
  const ByteView summary = AsBytes("$Id$ a\r\nb\n");
  const ObjectList sha1 = {ObjectId(std::string(40, 'a')), ObjectId(std::string(40, 'b'))};
  const ObjectList sha256 = {ObjectId(std::string(64, 'c'))};
  return {
      EncodeStoredBlob({.sketch = {1, 2}, .summary_size = summary.size(), .chain = sha1}, summary),
      EncodeStoredBlob({.file_size = 900, .summary_size = 1000, .chain = sha256, .parts = sha256},
                       {})};
}

void Run(ByteView input) {
  CheckRoundTrip({.file_size = input.size(), .summary_size = input.size()}, input);
  MakeSketch(input);
  if (!IsStoredBlob(input)) return;
  UndoLineEndings(input);
  const Result<StoredHeader> header = DecodeStoredHeader(input);
  Expect(!header.ok() || header->chain.size() <= kMaxChain, "no chain is past the limit");
  if (const Result<StoredBlob> blob = DecodeStoredBlob(input); blob.ok()) {
    Expect(header.ok() && *header == blob->header, "both ways to read the header agree");
    Expect(EncodeStoredBlob(blob->header, blob->summary) == UndoLineEndings(input),
           "a blob has one encoding");
  }
}

}  // namespace docex::fuzz
