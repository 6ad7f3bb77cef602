#include "docex/published.h"

#include <gtest/gtest.h>

#include "tests/support/changes.h"
#include "tests/support/memory_server.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::MemoryServer;

Bytes PublishedFor(ByteView file) {
  Bytes published;
  EXPECT_TRUE(Publish(file, {}, AppendTo(published)).ok());
  return published;
}

TEST(Published, CostsLittleForTypicalChanges) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    const Bytes published = PublishedFor(file);
    MemoryServer server(file, published);
    EXPECT_LE(published.size(), std::max<size_t>(256, file.size() / 5)) << name;
    const Result<Bytes> pulled = server.Pull(old);
    EXPECT_TRUE(pulled.ok() && *pulled == file) << name;
    // The file's own bytes come uncompressed, and tables are too small for very many changes.
    const uint64_t most = fair_cost < 50'000 ? 2 * fair_cost + 7000 : file.size() + 30'000;
    EXPECT_LE(server.cost(), most) << name;
  }
}

TEST(Published, ServesEverySmallSize) {
  for (size_t size = 0; size < 90'000; size += 1 + size / 4) {
    const Bytes old = test::MakeFile(test::Content::kRandom, size, size);
    const Bytes file = test::Edit(old, 2, size);
    const Result<Bytes> pulled = MemoryServer(file, PublishedFor(file)).Pull(old);
    EXPECT_TRUE(pulled.ok() && *pulled == file) << size;
  }
}

TEST(Published, NoDamageGivesAWrongFile) {
  const Bytes old = test::MakeFile(test::Content::kRandom, 30'000, 1);
  const Bytes file = test::Edit(old, 2, 1);
  Bytes published = PublishedFor(file);
  for (size_t i = 0; i < published.size(); i += 1 + i / 100) {
    published[i] ^= 0x20;
    const Result<Bytes> pulled = MemoryServer(file, published).Pull(old);
    EXPECT_TRUE(pulled.ok() ? *pulled == file : pulled.error().fault != Fault::kIo) << i;
    published[i] ^= 0x20;
  }
}

TEST(Published, RefusesAnotherFileOrDigest) {
  Bytes file = test::MakeFile(test::Content::kRandom, 30'000, 1);
  const Bytes published = PublishedFor(file);
  const auto fault = [&](const PullOptions& options) {
    return MemoryServer(file, published).Pull({}, options).error().fault;
  };
  EXPECT_EQ(fault({.digest = Digest()}), Fault::kUsage);
  file[100] ^= 1;
  EXPECT_EQ(fault({}), Fault::kCorrupt);
  file.pop_back();
  EXPECT_EQ(fault({}), Fault::kCorrupt);
}

TEST(Published, TheCallerMayRefuseItsSizeBeforeAnyOfTheFileIsRead) {
  const Bytes file = test::MakeFile(test::Content::kRandom, 30'000, 1);
  const Bytes published = PublishedFor(file);
  MemoryServer server(file, published);
  const auto refuse = [](uint64_t size) -> Status {
    return Error{Fault::kIo, std::to_string(size)};
  };
  EXPECT_EQ(server.Pull({}, {.admit = refuse}).error().message, "30000");
  EXPECT_EQ(server.file_bytes(), 0);
}

}  // namespace
}  // namespace docex
