// The published file. An input stands in for it, beside the real file.
#include "docex/published.h"

#include "core/base/checksum.h"
#include "core/fast/match/grid.h"
#include "docex/wire.h"
#include "tests/fuzz/target.h"
#include "tests/support/memory_server.h"

namespace docex::fuzz {
namespace {

// Or no changed header would get past its checksum.
Bytes WithChecksum(ByteView input) {
  ByteReader reader(input);
  reader.Take(4);
  const uint64_t size = reader.Varint();
  reader.Take(sizeof(Digest));
  const uint64_t hash_bits = reader.Byte();
  const fast::Grid top{size, reader.Byte() % 64};
  reader.Byte();
  reader.Take(DivideUp(top.blocks() * hash_bits, 8));
  Bytes published(input.begin(), input.end() - reader.remaining());
  PutFixed(published, Checksum(0, published), kChecksumSize);
  reader.Take(kChecksumSize);
  PutBytes(published, reader.TakeRest());
  return published;
}

}  // namespace

std::vector<Bytes> Seeds() {
  std::vector<Bytes> seeds;
  for (const uint64_t budget : {256, 1600, 8000}) {
    Expect(Publish(NewFile(), {.budget = budget}, AppendTo(seeds.emplace_back())).ok(),
           "the file can be published");
  }
  // With a compressed copy, from which the whole file comes.
  const Bytes zeros(NewFile().size() + 20'000);
  Expect(Publish(zeros, {.budget = 1000}, AppendTo(seeds.emplace_back())).ok(),
         "a file can be published with its compressed copy");
  return seeds;
}

void Run(ByteView input) {
  static_cast<void>(test::MemoryServer(NewFile(), input).Pull({}));
  const Bytes published = WithChecksum(input);
  // Free requests make Pull read every level, even of so small a file.
  for (const uint64_t request_cost : {0, 400}) {
    test::MemoryServer server(NewFile(), published);
    Bytes file;
    const Status pulled = Pull(OldFile(), server, {.request_cost = request_cost}, SmallDisk(file));
    Expect(!pulled.ok() || AsText(published).find(AsText(Sha256(file))) != std::string_view::npos,
           "the file has the published digest");
  }
}

}  // namespace docex::fuzz
