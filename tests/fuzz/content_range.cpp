// The Content-Range header.
#include "plugin/web/content_range.h"

#include "tests/fuzz/target.h"

namespace docex::fuzz {

std::vector<Bytes> Seeds() { return TextSeeds({"bytes 100-199/5000", "bytes 0-0/*"}); }

void Run(ByteView input) {
  const std::optional<ContentRange> range = ParseContentRange(AsText(input));
  if (!range) return;
  Expect(range->first <= range->last && (!range->total || range->last < *range->total),
         "a range lies within its whole");
}

}  // namespace docex::fuzz
