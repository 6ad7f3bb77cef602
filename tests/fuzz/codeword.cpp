// Codewords of the insertion-deletion code. An input's first byte chooses the options.
#include "docex/insdel.h"
#include "docex/wire.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {
namespace {

const std::vector<CodeOptions> kOptions = {
    {.edits = 1}, {.edits = 3}, {.edits = 2, .alphabet = "ACGT"}, {.edits = 1, .alphabet = "AC"}};

Bytes File() {
  Bytes file;
  for (const uint8_t byte : ByteView(NewFile()).first(300)) file.push_back("AC"[byte % 2]);
  return file;
}

}  // namespace

std::vector<Bytes> Seeds() {
  std::vector<Bytes> seeds;
  for (size_t choice = 0; choice < kOptions.size(); ++choice) {
    PutBytes(seeds.emplace_back(1, choice), *EncodeCodeword(File(), kOptions[choice]));
  }
  return seeds;
}

void Run(ByteView input) {
  if (input.empty()) return;
  const Result<Bytes> file = DecodeCodeword(input.subspan(1), kOptions[input[0] % kOptions.size()]);
  // Another file would need its own SHA-256 in the codeword.
  Expect(!file.ok() || *file == File(), "no wrong file is decoded");
}

}  // namespace docex::fuzz
