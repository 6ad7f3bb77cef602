#include "docex/published.h"

#include <gtest/gtest.h>

#include "tests/support/changes.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

class Server : public RangeSource {
 public:
  explicit Server(const Bytes& content) : file(content) {
    EXPECT_TRUE(Publish(file, {}, AppendTo(published)).ok());
  }

  Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) override {
    ByteView bytes = part == Part::kFile ? file : published;
    bytes = bytes.subspan(std::min<uint64_t>(offset, bytes.size()));
    bytes = bytes.first(std::min<uint64_t>(size, bytes.size()));
    cost += bytes.size() + PullOptions().request_cost;
    // In awkward pieces, as a network gives them.
    for (size_t at = 0; at < bytes.size(); at += 333) {
      DOCEX_TRY(out(bytes.subspan(at, std::min<size_t>(333, bytes.size() - at))));
    }
    return {};
  }

  Result<Bytes> Pull(ByteView old, const PullOptions& options = {}) {
    Bytes pulled;
    DOCEX_TRY(docex::Pull(old, *this, options, AppendTo(pulled)));
    return pulled;
  }

  Bytes file;
  Bytes published;
  uint64_t cost = 0;
};

TEST(Published, CostsLittleForTypicalChanges) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    Server server(file);
    EXPECT_LE(server.published.size(), std::max<size_t>(256, file.size() / 5)) << name;
    const Result<Bytes> pulled = server.Pull(old);
    EXPECT_TRUE(pulled.ok() && *pulled == file) << name;
    // The file's own bytes come uncompressed, and tables are too small for very many changes.
    const uint64_t most = fair_cost < 50'000 ? 2 * fair_cost + 7000 : file.size() + 30'000;
    EXPECT_LE(server.cost, most) << name;
  }
}

TEST(Published, ServesEverySmallSize) {
  for (size_t size = 0; size < 90'000; size += 1 + size / 4) {
    const Bytes old = test::MakeFile(test::Content::kRandom, size, size);
    Server server(test::Edit(old, 2, size));
    const Result<Bytes> pulled = server.Pull(old);
    EXPECT_TRUE(pulled.ok() && *pulled == server.file) << size;
  }
}

TEST(Published, NoDamageGivesAWrongFile) {
  const Bytes old = test::MakeFile(test::Content::kRandom, 30'000, 1);
  Server server(test::Edit(old, 2, 1));
  for (size_t i = 0; i < server.published.size(); i += 1 + i / 100) {
    server.published[i] ^= 0x20;
    const Result<Bytes> pulled = server.Pull(old);
    EXPECT_TRUE(pulled.ok() ? *pulled == server.file : pulled.error().fault != Fault::kIo) << i;
    server.published[i] ^= 0x20;
  }
}

TEST(Published, RefusesAnotherFileOrDigest) {
  Server server(test::MakeFile(test::Content::kRandom, 30'000, 1));
  EXPECT_EQ(server.Pull({}, {.digest = Digest()}).error().fault, Fault::kUsage);
  server.file[100] ^= 1;
  EXPECT_EQ(server.Pull({}).error().fault, Fault::kCorrupt);
  server.file.pop_back();
  EXPECT_EQ(server.Pull({}).error().fault, Fault::kCorrupt);
}

}  // namespace
}  // namespace docex
