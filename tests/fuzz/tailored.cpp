// Tailored summaries. An input is a byte that chooses what to do with the rest: take it for a
// payload, or for an old and a new file, which the model must then code and decode alike.
#include "core/tailored/payload.h"
#include "tests/fuzz/target.h"
#include "tests/support/changes.h"
#include "tests/support/samples.h"

namespace docex::fuzz {
namespace {

enum Target : uint8_t { kPayload, kPayloadOfLargeFile, kFiles };

// Large enough for an outline.
const Bytes& Large(size_t edits) {
  static const Bytes old = test::MakeFile(test::Content::kText, 140'000, 1);
  static const Bytes file = test::Edit(old, 1, 3);
  return edits == 0 ? old : file;
}

void RunPayload(ByteView old, const Bytes& file, ByteView payload) {
  Bytes summary;
  const Envelope envelope{Scheme::kTailored, file.size(), Sha256(file), payload};
  Expect(WriteEnvelope(envelope, AppendTo(summary)).ok(), "an envelope takes any payload");
  const Result<Bytes> rebuilt = Apply(old, summary);
  Expect(!rebuilt.ok() || (*rebuilt == file && Inspect(summary).ok()), "no wrong file is rebuilt");
}

void RunFiles(ByteReader in) {
  const ByteView old = in.Take(in.Varint());
  const ByteView file = in.TakeRest();
  const Result<Bytes> summary = Summarize(file, {.scheme = Scheme::kTailored, .against = {old}});
  Expect(summary.ok(), "any two files can be summarized");
  const Result<Bytes> rebuilt = Apply(old, *summary);
  Expect(rebuilt.ok() && AsText(*rebuilt) == AsText(file), "the summary gives the file");
}

}  // namespace

std::vector<Bytes> Seeds() {
  std::vector<Bytes> seeds;
  const auto add = [&](Target target, ByteView old, ByteView file, Effort effort) {
    const Bytes summary = *Summarize(file, {.against = {old}, .effort = effort});
    seeds.push_back(test::Join({Bytes{target}, OpenEnvelope(summary)->payload}));
  };
  for (const Effort effort : {Effort::kQuick, Effort::kNormal}) {
    add(kPayload, OldFile(), NewFile(), effort);
    add(kPayloadOfLargeFile, Large(0), Large(1), effort);
  }
  const Bytes text = test::MakeFile(test::Content::kText, 900, 1);
  const Bytes noise = test::MakeFile(test::Content::kRandom, 1500, 1);
  PutVarint(seeds.emplace_back(Bytes{kFiles}), text.size());
  PutBytes(seeds.back(), test::Join({text, test::Edit(text, 2, 1), noise, text}));
  return seeds;
}

void Run(ByteView input) {
  ByteReader in(input);
  const uint8_t target = in.Byte();
  if (target == kPayload) return RunPayload(OldFile(), NewFile(), in.TakeRest());
  if (target == kPayloadOfLargeFile) return RunPayload(Large(0), Large(1), in.TakeRest());
  RunFiles(in);
}

}  // namespace docex::fuzz
