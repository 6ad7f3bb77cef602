#include "docex/summary.h"

#include <gtest/gtest.h>

#include "docex/random.h"
#include "docex/wire.h"
#include "tests/support/changes.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::Content;
using test::Edit;
using test::MakeFile;
using test::Placement;

bool Serves(ByteView summary, ByteView old, const Bytes& file) {
  const Result<Bytes> rebuilt = Apply(old, summary);
  if (rebuilt.ok()) {
    EXPECT_TRUE(*rebuilt == file) << "a wrong file";
  } else {
    EXPECT_EQ(rebuilt.error().fault, Fault::kTooManyChanges);
  }
  return rebuilt.ok();
}

// Failures among `trials` seeds. A summary that holds the whole file counts as one.
template <typename MakePair>
int Failures(int trials, SummaryOptions options, const MakePair& make_pair) {
  int failures = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const auto [old, file] = make_pair(options.seed = trial);
    const Bytes summary = *Summarize(file, options);
    failures += Inspect(summary)->scheme == Scheme::kFast && Serves(summary, old, file) ? 0 : 1;
  }
  return failures;
}

void ExpectEditsTolerated(size_t size, uint64_t edits, int trials) {
  for (const Content content : {Content::kRandom, Content::kText, Content::kRepetitive}) {
    const Bytes old = MakeFile(content, size, size);
    for (const auto placement :
         {Placement::kScattered, Placement::kClustered, Placement::kEvenlySpaced}) {
      const auto make_pair = [&](uint64_t seed) {
        return std::pair(ByteView(old), Edit(old, edits, seed, placement));
      };
      EXPECT_LE(Failures(trials, {.edits = edits}, make_pair), trials / 100)
          << edits << " edits, content " << static_cast<int>(content) << ", placement "
          << static_cast<int>(placement);
    }
  }
}

TEST(Edits, ServeAnyPlacement) {
  for (const uint64_t edits : {1, 7, 100}) ExpectEditsTolerated(1 << 19, edits, 4);
}

TEST(SlowEdits, ServeAnyPlacementNinetyNineTimesInAHundred) {
  ExpectEditsTolerated(1 << 18, 3, 300);
  ExpectEditsTolerated(1 << 22, 1000, 100);
}

// The worst that K places with K new bytes can do: half put two bytes across a block boundary of
// every level, and half only delete, each up to `deleted` bytes.
std::pair<Bytes, Bytes> WorstPlacement(size_t spacing, size_t places, size_t deleted,
                                       uint64_t seed) {
  const Bytes file = MakeFile(Content::kRandom, spacing * (places + 1), seed);
  Random random(seed);
  Bytes old;
  size_t copied = 0;
  for (size_t i = 1; i <= places; ++i) {
    const size_t place = i % 2 == 0 ? i * spacing - 1 : i * spacing + 1 + 4 * random.Below(3);
    PutBytes(old, ByteView(file).subspan(copied, place - copied));
    PutBytes(old, MakeFile(Content::kRandom, 1 + random.Below(deleted), random.Next()));
    copied = place + (i % 2 == 0 ? 2 : 0);
  }
  PutBytes(old, ByteView(file).subspan(copied));
  return {old, file};
}

void ExpectWorstTolerated(size_t spacing, size_t places, int trials) {
  for (const size_t deleted : {4, 1024}) {
    const auto make_pair = [&](uint64_t seed) {
      return WorstPlacement(spacing, places, deleted, seed);
    };
    EXPECT_LE(Failures(trials, {.edits = places}, make_pair), trials / 100)
        << places << " places, deleting up to " << deleted;
  }
}

TEST(Edits, ServeTheWorstPlacement) { ExpectWorstTolerated(4096, 200, 5); }

TEST(SlowEdits, ServeTheWorstPlacementNinetyNineTimesInAHundred) {
  ExpectWorstTolerated(1 << 14, 10, 400);
  ExpectWorstTolerated(1 << 12, 1000, 100);
}

TEST(Edits, ServeLongInsertionsAndDeletions) {
  const auto make_pair = [](uint64_t seed) {
    Random random(seed);
    const Bytes old = MakeFile(Content::kRandom, 2 << 20, seed);
    Bytes file = old;
    for (int i = 0; i < 10; ++i) {
      auto place = file.begin() + random.Below(file.size() - 100'000);
      place = file.erase(place, place + random.Below(100'000));
      const Bytes inserted = MakeFile(Content::kRandom, 2000, random.Next());
      file.insert(place, inserted.begin(), inserted.end());
    }
    return std::pair(old, file);
  };
  EXPECT_EQ(Failures(10, {.edits = 10, .bytes = 20'000}, make_pair), 0);
}

TEST(Edits, ServeEverySmallSize) {
  for (size_t size = 0; size < 3000; size += 1 + size / 20) {
    const Bytes old = MakeFile(Content::kRandom, size, size);
    const Bytes file = Edit(old, 1, size);
    EXPECT_TRUE(Serves(*Summarize(file, {.edits = 1}), old, file)) << size;
    EXPECT_TRUE(Serves(*Summarize(file, {.against = {old}}), old, file)) << size;
    EXPECT_TRUE(Serves(*Summarize(file, {.against = {old}, .look_inside = false}), old, file))
        << size;
    EXPECT_TRUE(Serves(*Summarize(file, {.edits = 0}), file, file)) << size;
  }
}

TEST(Edits, RefuseAFileThatIsTooFar) {
  const Bytes file = MakeFile(Content::kRandom, 1 << 19, 1);
  const Bytes summary = *Summarize(file, {.edits = 20});
  EXPECT_FALSE(Serves(summary, Edit(file, 200, 1), file));
  EXPECT_FALSE(Serves(summary, MakeFile(Content::kRandom, 1 << 19, 2), file));
  EXPECT_FALSE(Serves(summary, {}, file));
}

TEST(Budget, IsKeptAndWellUsed) {
  const Bytes file = MakeFile(Content::kRandom, 1 << 20, 1);
  for (const uint64_t edits : {1, 10, 128, 171, 1000, 5000}) {
    const size_t size = Summarize(file, {.edits = edits})->size();
    const SummaryInfo info = *Summarize(file, {.budget = size}, Discard);
    EXPECT_LE(info.summary_size, size);
    EXPECT_GE(10 * info.tolerance.value().edits, 9 * edits);
  }
  EXPECT_LE(Summarize(file, {})->size(), file.size() / 100);
  EXPECT_EQ(Summarize(file, {.budget = 100}).error().fault, Fault::kUsage);
  EXPECT_EQ(Summarize(file, {.budget = 2 << 20}, Discard)->scheme, Scheme::kWhole);
}

TEST(Against, CostsLittleForTypicalChanges) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    const Bytes summary = *Summarize(file, {.against = {old}, .compatible = Release::k1_1});
    EXPECT_TRUE(Serves(summary, old, file)) << name;
    EXPECT_LE(summary.size(), fair_cost) << name;
  }
}

TEST(Against, ServesEachOldFile) {
  for (const Content content : {Content::kRandom, Content::kText}) {
    const Bytes first = MakeFile(content, 1 << 19, 1);
    const Bytes second = test::Join({Edit(first, 30, 1), MakeFile(Content::kText, 9000, 9)});
    const Bytes file = Edit(second, 30, 2);
    const Bytes sibling = Edit(file, 50, 3);
    const Bytes summary = *Summarize(file, {.against = {first, second, sibling}});
    for (const Bytes* old : {&first, &second, &sibling}) EXPECT_TRUE(Serves(summary, *old, file));
    EXPECT_LT(summary.size(), 12'000U);
  }
}

TEST(Against, ServesAReceiverThatIsUpToDate) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    for (const Release release : {Release::k1_1, Release::kNewest}) {
      const Bytes summary = *Summarize(file, {.against = {old}, .compatible = release});
      EXPECT_TRUE(Serves(summary, file, file)) << name;
    }
  }
}

TEST(Against, HoldsNoOffsetsIntoTheOldFile) {
  const Bytes old = MakeFile(Content::kRandom, 1 << 19, 1);
  const Bytes file = Edit(old, 20, 1);
  const Bytes summary = *Summarize(file, {.edits = 1, .against = {old}});
  EXPECT_TRUE(Serves(summary, test::Join({Bytes(77'777, 1), old}), file));
}

TEST(Against, WithEditsServesFilesNearTheOldOnes) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    const Bytes summary = *Summarize(file, {.edits = 40, .against = {old}});
    EXPECT_TRUE(Serves(summary, old, file)) << name;
    EXPECT_TRUE(Serves(summary, Edit(old, 40, 9), file)) << name;
    EXPECT_LE(summary.size(), 2 * fair_cost + 8000) << name;
  }
}

}  // namespace
}  // namespace docex
