#include "docex/published.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "core/base/compression.h"
#include "core/fast/ladder/ladder.h"
#include "docex/random.h"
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

// 100 Mbit/s for 40 ms.
constexpr uint64_t kLongRoundTrip = 500'000;

// JSON that compresses about tenfold. Each version changes one record in `changed_one_in`.
Bytes Records(size_t size, uint64_t version = 0, uint64_t changed_one_in = 1) {
  std::string text;
  for (uint64_t id = 0; text.size() < size; ++id) {
    const uint64_t drawn = Mix(id + (Mix(~id) % changed_one_in == 0 ? version << 32 : 0));
    text += fmt::format(R"({{"id": {}, "kind": "sensor", "state": "{}", "reading": {}}},)", id,
                        drawn % 2 == 0 ? "active" : "idle", drawn % 1000);
  }
  return {text.begin(), text.end()};
}

uint64_t CompressedSize(ByteView file) {
  Bytes frame;
  EXPECT_TRUE(Compress(file, {}, AppendTo(frame)).ok());
  return frame.size();
}

TEST(Published, CostsLittleForTypicalChanges) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    const Bytes published = PublishedFor(file);
    MemoryServer server(file, published);
    EXPECT_LE(published.size(), std::max<size_t>(256, file.size() / 5)) << name;
    const Result<Bytes> pulled = server.Pull(old);
    EXPECT_TRUE(pulled.ok() && *pulled == file) << name;
    // Without a compressed copy, bytes come as they are, and tables are too small for very many
    // changes.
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

TEST(Published, NeverCostsMuchMoreThanTheCompressedFile) {
  const Bytes file = Records(2'500'000);
  const Bytes published = PublishedFor(file);
  const uint64_t compressed = CompressedSize(file);
  EXPECT_LE(published.size(), file.size() / 5);
  for (const uint64_t one_in : {0, 1, 4, 16, 64, 4000}) {
    const Bytes old = one_in == 0 ? Bytes() : Records(file.size(), 1, one_in);
    for (const int64_t round_trip : {int64_t{-1}, int64_t{0}, int64_t{kLongRoundTrip}}) {
      MemoryServer server(file, published);
      if (round_trip >= 0) server.PlaceBehindLink(round_trip);
      const Result<Bytes> pulled = server.Pull(old);
      EXPECT_TRUE(pulled.ok() && *pulled == file);
      EXPECT_LE(server.cost(), one_in == 4000 ? compressed / 4 : compressed * 5 / 4)
          << one_in << " " << round_trip;
    }
  }
}

TEST(Published, RepeatsFromFarBackDoNotBloatTheCopy) {
  const Bytes noise = test::MakeFile(test::Content::kRandom, 300'000, 1);
  Bytes file;
  for (uint64_t seed = 0; seed < 10; ++seed) {
    std::ranges::copy(test::Edit(noise, 5, seed), std::back_inserter(file));
  }
  const Bytes published = PublishedFor(file);
  MemoryServer server(file, published);
  EXPECT_TRUE(server.Pull({}).ok());
  EXPECT_LE(server.cost(), CompressedSize(file) * 11 / 10);
}

TEST(Published, ALongNewPartComesCompressedAndTheRestNotAtAll) {
  const Bytes file = Records(4'000'000);
  const Bytes published = PublishedFor(file);
  MemoryServer server(file, published);
  const Result<Bytes> pulled = server.Pull(ByteView(file).first(3'300'000));
  EXPECT_TRUE(pulled.ok() && *pulled == file);
  EXPECT_LE(server.cost(), CompressedSize(file) / 3);
}

TEST(Published, NoDamageToTheCopyGivesAWrongFile) {
  const Bytes file = Records(40'000);
  Bytes published = PublishedFor(file);
  const uint64_t copy_start = fast::Ladder::Read(published)->Size();
  ASSERT_LT(copy_start, published.size());
  for (size_t i = copy_start; i < published.size(); i += 1 + (i - copy_start) / 20) {
    published[i] ^= 0x20;
    for (const ByteView damaged : {ByteView(published), ByteView(published).first(i)}) {
      MemoryServer server(file, damaged);
      const Result<Bytes> pulled = server.Pull({});
      EXPECT_TRUE(pulled.ok() ? *pulled == file : pulled.error().fault == Fault::kCorrupt) << i;
      EXPECT_TRUE(server.Pull({}, {.use_compressed_copy = false}).ok());
    }
    published[i] ^= 0x20;
  }
}

TEST(Published, ALongLinkGetsFewRequestsAndLittleMoreThanTheFile) {
  const Bytes file = test::MakeFile(test::Content::kRandom, 3'000'000, 1);
  const Bytes published = PublishedFor(file);
  for (const size_t edits : {1, 300, 3000, 100'000}) {
    MemoryServer server(file, published);
    server.PlaceBehindLink(kLongRoundTrip);
    const Result<Bytes> pulled = server.Pull(test::Edit(file, edits, 2));
    EXPECT_TRUE(pulled.ok() && *pulled == file);
    EXPECT_LE(server.requests(), edits <= 300 ? 2 : 6) << edits;
    EXPECT_LE(server.cost(), edits <= 300 ? file.size() / 8 : file.size() * 5 / 4) << edits;
  }
}

TEST(Published, ResumesFromAnyPoint) {
  for (const Bytes& file :
       {Records(1'200'000), test::MakeFile(test::Content::kRandom, 99'999, 1)}) {
    const Bytes published = PublishedFor(file);
    for (const Bytes& old : {Bytes(), file, test::Edit(file, 20, 1), test::Edit(file, 2000, 1)}) {
      for (const size_t done : {size_t{1}, file.size() / 3, file.size() - 1, file.size()}) {
        const ByteView written = ByteView(file).first(done);
        MemoryServer server(file, published);
        const Result<Bytes> rest =
            server.Pull(old, {.resume = [&](const Digest&) { return written; }});
        EXPECT_TRUE(rest.ok() && std::ranges::equal(*rest, ByteView(file).subspan(done))) << done;
        EXPECT_LE(server.file_bytes(), (file.size() - done) * 5 / 4 + 1000) << done;
      }
    }
  }
}

TEST(Published, AWrongStartIsNotTakenOnTrust) {
  const Bytes file = test::MakeFile(test::Content::kRandom, 30'000, 1);
  const Bytes published = PublishedFor(file);
  for (const Bytes& written : {Bytes(100), Bytes(file.size() + 1)}) {
    const PullOptions options{.resume = [&](const Digest&) { return ByteView(written); }};
    EXPECT_EQ(MemoryServer(file, published).Pull(file, options).error().fault, Fault::kCorrupt);
  }
}

}  // namespace
}  // namespace docex
