// libFuzzer's entry points, and what the targets share.
#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>

#include "plugin/io/output.h"
#include "tests/fuzz/target.h"
#include "tests/support/samples.h"

namespace docex::fuzz {

const Bytes& OldFile() {
  static const Bytes file = test::MakeFile(test::Content::kRandom, 8000, /*seed=*/1);
  return file;
}

const Bytes& NewFile() {
  static const Bytes file = test::Edit(OldFile(), 2, /*seed=*/1);
  return file;
}

Sink SmallDisk(Bytes& bytes) {
  return [&bytes](ByteView piece) -> Status {
    if (bytes.size() + piece.size() > 4 << 20) return Error{Fault::kIo, "the disk is full"};
    return AppendTo(bytes)(piece);
  };
}

std::vector<Bytes> TextSeeds(std::initializer_list<std::string_view> texts) {
  std::vector<Bytes> seeds;
  for (const std::string_view text : texts) seeds.emplace_back(text.begin(), text.end());
  return seeds;
}

void Expect(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

}  // namespace docex::fuzz

// Seeds are made afresh at each start, so that they follow the formats.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* corpus = std::getenv("DOCEX_FUZZ_CORPUS");
  if (corpus == nullptr) return 0;
  int number = 0;
  for (const docex::Bytes& seed : docex::fuzz::Seeds()) {
    const std::string path = fmt::format("{}/seed-{}", corpus, number++);
    docex::fuzz::Expect(docex::ReplaceFile(path, seed).ok(), "the corpus can be written");
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  docex::fuzz::Run({data, size});
  return 0;
}
