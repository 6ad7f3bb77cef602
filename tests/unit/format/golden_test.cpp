// What released versions wrote must open for good. tests/golden/README.md has the rules.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "core/fast/tables/codec.h"
#include "core/format/envelope.h"
#include "core/inside/payload.h"
#include "core/tailored/payload.h"
#include "docex/insdel.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "tests/support/changes.h"
#include "tests/support/containers.h"
#include "tests/support/kernels.h"
#include "tests/support/memory_server.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

using test::Content;

// The file as it was committed. `make` runs only to add one that is missing, and only on request.
Bytes Golden(const std::string& name, const std::function<Bytes()>& make) {
  const std::string path = DOCEX_GOLDEN_FOLDER "/" + name;
  if (!Exists(path) && std::getenv("DOCEX_ADD_GOLDEN") != nullptr) {
    EXPECT_TRUE(ReplaceFile(path, make()).ok());
  }
  const Result<Input> file = Input::Open(path);
  if (file.ok()) return {file->view().begin(), file->view().end()};
  ADD_FAILURE() << file.error().message;
  return {};
}

Bytes GoldenSummary(const std::string& name, ByteView file, const SummaryOptions& options) {
  return Golden(name + ".dx", [&] { return *Summarize(file, options); });
}

void ExpectFile(const Result<Bytes>& opened, const Bytes& file) {
  ASSERT_TRUE(opened.ok()) << opened.error().message;
  EXPECT_TRUE(*opened == file);
}

// Two committed files, 10 edits apart.
class SmallGolden : public testing::Test {
 protected:
  const Bytes old_ = Golden("small/old", [] { return test::MakeFile(Content::kText, 12'000, 1); });
  const Bytes new_ = Golden("small/new", [this] { return test::Edit(old_, 10, 1); });
};

TEST_F(SmallGolden, ASummaryOfEveryScheme) {
  for (const Scheme scheme : {Scheme::kWhole, Scheme::kFast, Scheme::kIms, Scheme::kSimple,
                              Scheme::kOptimal, Scheme::kDeterministic}) {
    const std::string name(SchemeName(scheme));
    SCOPED_TRACE(name);
    const Bytes summary =
        GoldenSummary("small/" + name, new_, {.scheme = scheme, .edits = 10, .seed = 7});
    const Result<SummaryInfo> info = Inspect(summary);
    ASSERT_TRUE(info.ok());
    EXPECT_EQ(info->scheme, scheme);
    test::WithEveryKernel([&] { ExpectFile(Apply(old_, summary), new_); });
  }
}

TEST_F(SmallGolden, APublishedFile) {
  const Bytes published = Golden("small/new.docex", [&] {
    Bytes bytes;
    EXPECT_TRUE(Publish(new_, {}, AppendTo(bytes)).ok());
    return bytes;
  });
  test::WithEveryKernel([&] {
    test::MemoryServer server(new_, published);
    ExpectFile(server.Pull(old_, {.request_cost = 0}), new_);
    // A receiver that misreads the tables still gets the file, by reading much of it.
    EXPECT_LE(server.file_bytes(), new_.size() / 20);
  });
}

// The file is the small one again and again, over two frames.
TEST_F(SmallGolden, APublishedFileWithACompressedCopy) {
  Bytes file;
  while (file.size() < 8'500'000) file.insert(file.end(), new_.begin(), new_.end());
  const Bytes published = Golden("small/repeated.docex", [&] {
    Bytes bytes;
    EXPECT_TRUE(Publish(file, {.budget = 16'000}, AppendTo(bytes)).ok());
    return bytes;
  });
  test::MemoryServer server(file, published);
  ExpectFile(server.Pull({}), file);
  EXPECT_EQ(server.file_bytes(), 0);
}

TEST_F(SmallGolden, CodewordsOfBytesAndOfLetters) {
  const Bytes bytes(new_.begin(), new_.begin() + std::min<size_t>(new_.size(), 1000));
  Bytes letters = bytes;
  for (uint8_t& letter : letters) letter = "ACGT"[letter % 4];
  const auto expect_opens = [](const std::string& name, const Bytes& file, const CodeOptions& how) {
    const Bytes codeword = Golden(name, [&] { return *EncodeCodeword(file, how); });
    const Bytes received = test::Edit(codeword, how.edits, 1);
    test::WithEveryKernel([&] { ExpectFile(DecodeCodeword(received, how), file); });
  };
  expect_opens("small/bytes.cw", bytes, {.edits = 3});
  expect_opens("small/letters.cw", letters, {.edits = 3, .alphabet = "ACGT"});
}

// Opens summaries of seeded files, and notes which parts of the `fast` format they use.
class FastGolden : public testing::Test {
 protected:
  void ExpectOpens(std::string name, ByteView old, const Bytes& file, SummaryOptions options) {
    options.compatible = Release::k1_0;
    SCOPED_TRACE(name);
    std::ranges::replace(name, ' ', '-');
    const Bytes summary = GoldenSummary("changes/" + name, file, options);
    const Result<Envelope> envelope = OpenEnvelope(summary);
    ASSERT_TRUE(envelope.ok());
    ASSERT_EQ(envelope->digest, Sha256(file)) << "the seeded sample has changed; put it back";
    test::WithEveryKernel([&] { ExpectFile(Apply(old, summary), file); });
    if (envelope->scheme == Scheme::kFast) Note(*fast::ReadPayload(envelope->payload, file.size()));
  }

  std::set<std::string> used_;

 private:
  void Note(const fast::Payload& payload) {
    const fast::Layout& layout = payload.layout;
    used_.insert(layout.exact() ? "exact" : layout.fitted ? "fitted and tolerant" : "tolerant");
    used_.insert(std::array{"leaves", "literals", "listed"}[static_cast<int>(layout.ending)]);
    if (!payload.literals.empty()) {
      used_.insert(std::array{"stored", "zstd", "context"}[std::min<int>(payload.literals[0], 2)]);
    }
    for (const fast::Level& level : layout.levels) {
      for (size_t i = 0; i < fast::kOptionalPasses.size(); ++i) {
        if ((level.passes >> i & 1) != 0) used_.insert(std::array{"near", "gap", "far"}[i]);
      }
      if (!level.vetoes.empty()) used_.insert("vetoes");
      if (level.table.cells > 384 && level.table.cells < level.table.symbols())
        used_.insert("band");
    }
  }
};

// An exact summary opens only under the very matching rules that it was made with.
TEST_F(FastGolden, EveryKindOfChangeAndEveryPartOfTheFormat) {
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    if (fair_cost < 10'000) ExpectOpens(name, old, file, {.against = {old}});
  }
  const Bytes noise = test::MakeFile(Content::kRandom, 3 << 20, 1);
  const Bytes far = test::Edit(noise, 500, 1);
  ExpectOpens("500 edits", noise, far, {.against = {noise}});
  const Bytes near = test::Edit(noise, 20, 2);
  const Bytes cut = test::Join({ByteView(near).first(1 << 20), ByteView(near).subspan(1'100'000)});
  ExpectOpens("tolerant", noise, cut, {.edits = 21});
  ExpectOpens("fitted and tolerant", test::Edit(noise, 5, 3), near,
              {.edits = 5, .against = {noise}});
  Bytes thinned = noise;
  for (size_t i = 40; i > 0; --i) {
    const auto place = thinned.begin() + i / 4 * 250'000 + i % 4 * 3001;
    thinned.erase(place, place + 40 * i);
  }
  ExpectOpens("close deletions", noise, thinned, {.against = {noise}});
  const Bytes longer = test::Join({noise, test::MakeFile(Content::kRandom, 900, 2)});
  ExpectOpens("noise appended", noise, longer, {.against = {noise}});
  const Bytes text = test::MakeFile(Content::kText, 100'000, 1);
  const ByteView shorter = ByteView(text).first(97'000);
  const Bytes sibling = test::Edit(shorter, 2, 1);
  ExpectOpens("text appended", shorter, text, {.against = {shorter}});
  ExpectOpens("two receivers", sibling, text, {.against = {shorter, sibling}});

  EXPECT_EQ(used_, (std::set<std::string>{"band", "context", "exact", "far", "fitted and tolerant",
                                          "gap", "leaves", "listed", "literals", "near", "stored",
                                          "tolerant", "vetoes"}));
}

// A tailored summary opens only under the very model that it was made with.
TEST(TailoredGolden, EveryKindOfChangeAndEveryPartOfTheFormat) {
  std::set<std::string> used;
  const auto expect_opens = [&](std::string name, ByteView old, const Bytes& file,
                                SummaryOptions options = {}) {
    SCOPED_TRACE(name);
    std::ranges::replace(name, ' ', '-');
    options.against = {old};
    const Bytes summary = GoldenSummary("tailored/" + name, file, options);
    const Result<Envelope> envelope = OpenEnvelope(summary);
    ASSERT_TRUE(envelope.ok() && envelope->digest == Sha256(file));
    test::WithEveryKernel([&] { ExpectFile(Apply(old, summary), file); });
    if (envelope->scheme != Scheme::kTailored) return;
    const tailored::Payload payload = *tailored::ReadPayload(envelope->payload, file.size());
    used.insert(payload.outline.empty() ? "no outline" : "outline");
    used.insert(std::array{"no part", "one part", "two parts"}.at(payload.parts.size()));
    for (const tailored::Part& part : payload.parts) {
      used.insert(part.frame.empty() ? "model" : part.modelled.size == 0 ? "zstd" : "both");
      used.insert(part.view.unused ? "unused in view" : "unused out of view");
      if (!part.modelled.raw.empty()) used.insert("raw");
      if (part.modelled.scale == 0 && part.frame.empty()) used.insert("least scale");
      if (part.modelled.scale == tailored::kMaxScale) used.insert("largest scale");
    }
  };
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    if (fair_cost < 10'000 && file.size() > 1) expect_opens(name, old, file);
  }
  const Bytes text = test::MakeFile(Content::kText, 300'000, 1);
  const ByteView page = ByteView(text).first(30'000);
  const Bytes mixed = test::Join({test::Edit(page, 60, 1), test::MakeFile(Content::kText, 2000, 2),
                                  test::MakeFile(Content::kRandom, 1500, 3), page.last(5000)});
  expect_opens("mixed", page, mixed);
  expect_opens("mixed quick", page, mixed, {.effort = Effort::kQuick});
  expect_opens("mixed in a hurry", page, mixed, {.work = 6'000'000});
  expect_opens("mixed max", text, test::Join({text, mixed}), {.effort = Effort::kMax});
  expect_opens("short", page.first(900), test::Edit(page.first(900), 5, 1));
  expect_opens("program", test::Program(0), test::Program(1));
  const Bytes noise = test::MakeFile(Content::kRandom, 3 << 20, 1);
  expect_opens("500 edits", noise, test::Edit(noise, 500, 1));
  expect_opens("most deleted", noise, test::Edit(ByteView(noise).first(300'000), 1, 1));

  EXPECT_EQ(used,
            (std::set<std::string>{"both", "largest scale", "least scale", "model", "no outline",
                                   "no part", "one part", "outline", "raw", "two parts",
                                   "unused in view", "unused out of view", "zstd"}));
}

// The old file is committed, since another zlib may compress it otherwise.
TEST(TailoredGolden, AContainerWithAscii85AndOldRecords) {
  const auto version = [](size_t edits) {
    const auto text = [&](uint64_t seed) {
      return test::Edit(test::MakeFile(Content::kRepetitive, 40'000, seed), edits, seed);
    };
    Bytes runs = test::MakeFile(Content::kText, 12'000, 3);
    for (size_t at = 0; at + 20 < runs.size(); at += 20 + runs[at] % 32) {
      std::fill_n(&runs[at], 4 + runs[at + 1] % 8, runs[at]);
    }
    constexpr int kRunLength = 3;  // A strategy of zlib that no model imitates.
    return test::Zip({test::TextPdf({text(1)}, 64, "\r\n"), test::Png(text(2)),
                      test::Gzip(test::Edit(runs, edits, 3), {.strategy = kRunLength})});
  };
  const Bytes old = Golden("tailored/container.old", [&] { return version(0); });
  const Bytes summary = GoldenSummary("tailored/container", version(4), {.against = {old}});
  ASSERT_EQ(SchemeOf(summary), Scheme::kTailoredInside);
  EXPECT_FALSE(inside::ReadPayload(*OpenEnvelope(summary))->old_records.empty());
  test::WithEveryKernel([&] { EXPECT_TRUE(Apply(old, summary).ok()); });
}

// A summary with a table of over 2^16 cells is too large to commit, so its digest stands for it.
TEST(LargeGolden, TablesOfEverySize) {
  const Bytes file = test::MakeFile(Content::kRandom, 1 << 20, 1);
  fast::Layout layout{.seed = 7, .tolerance = Tolerance{}, .hash_bits = 27};
  int level = 6;
  for (const uint64_t cells : {384, 385, 65'536, 65'537}) {
    const auto kind = --level == fast::kMinLevel ? fast::Symbols::kLeaves : fast::Symbols::kHashes;
    layout.levels.push_back({{{file.size(), level}, kind, cells}});
  }
  const auto digest = [&] {
    const Digest sum = Sha256(fast::Encode(file, layout, {}));
    return Bytes(sum.begin(), sum.end());
  };
  const Bytes golden = Golden("changes/large-tables.digest", digest);
  test::WithEveryKernel([&] { EXPECT_EQ(digest(), golden); });
}

}  // namespace
}  // namespace docex
