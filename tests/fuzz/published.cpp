// The published file. An input stands in for it, beside the real file.
#include "docex/published.h"

#include <algorithm>

#include "tests/fuzz/target.h"

namespace docex::fuzz {
namespace {

class MemorySource : public RangeSource {
 public:
  explicit MemorySource(ByteView published) : published_(published) {}

  Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) override {
    const ByteView whole = part == Part::kFile ? ByteView(NewFile()) : published_;
    const ByteView rest = whole.subspan(std::min<uint64_t>(offset, whole.size()));
    return out(rest.first(std::min<uint64_t>(size, rest.size())));
  }

 private:
  ByteView published_;
};

}  // namespace

std::vector<Bytes> Seeds() {
  std::vector<Bytes> seeds;
  for (const uint64_t budget : {256, 1600, 8000}) {
    Expect(Publish(NewFile(), {.budget = budget}, AppendTo(seeds.emplace_back())).ok(),
           "the file can be published");
  }
  return seeds;
}

void Run(ByteView input) {
  // Free requests make Pull read every level, even of so small a file.
  for (const uint64_t request_cost : {0, 400}) {
    MemorySource source(input);
    Bytes file;
    const Status pulled = Pull(OldFile(), source, {.request_cost = request_cost}, SmallDisk(file));
    Expect(!pulled.ok() || file == NewFile(), "no wrong file is pulled");
  }
}

}  // namespace docex::fuzz
