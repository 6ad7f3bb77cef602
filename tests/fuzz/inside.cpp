// What a receiver that looks inside is sent, and the requests that its sender gets. An input is a
// byte that chooses which, then messages, each after its length. Summaries compress their content
// and recipe, so those two are also given bare.
#include "docex/inside.h"

#include "core/inside/payload.h"
#include "tests/fuzz/target.h"
#include "tests/support/containers.h"
#include "tests/support/samples.h"

namespace docex::fuzz {
namespace {

enum Target : uint8_t { kPayload, kContentAndRecipe, kSender, kReceiver, kTailoredPayload };

Bytes Archive(size_t edits) {
  const Bytes text = test::MakeFile(test::Content::kText, 3000, 1);
  const Bytes edited = test::Edit(text, edits, 1);
  return test::Zip({test::Png(edited, 600), Bytes(text.begin(), text.begin() + 99), edited});
}

const Bytes& Old() {
  static const Bytes old = Archive(0);
  return old;
}

const Bytes& New() {
  static const Bytes file = Archive(1);
  return file;
}

void Record(Bytes& input, ByteView message) {
  PutVarint(input, message.size());
  PutBytes(input, message);
}

ByteView Next(ByteReader& messages) { return messages.Take(messages.Varint()); }

std::shared_ptr<LargeBuffer> Hold(ByteView bytes) {
  auto buffer = std::make_shared<LargeBuffer>(bytes.size(), std::string());
  Expect(buffer->Append(bytes).ok(), "a small buffer can be had");
  return buffer;
}

void RunPayload(Scheme scheme, ByteView payload) {
  Bytes summary;
  const Envelope envelope{scheme, New().size(), Sha256(New()), payload};
  Expect(WriteEnvelope(envelope, AppendTo(summary)).ok(), "an envelope takes any payload");
  const Result<Bytes> file = Apply(Old(), summary);
  Expect(!file.ok() || (*file == New() && Inspect(summary).ok()), "no wrong file is rebuilt");
}

void RunContentAndRecipe(ByteReader messages) {
  static const inside::Expansion old = *inside::Expand(Old(), {});
  const auto recipe = Hold(Next(messages));
  Result<inside::Expansion> file = inside::ParseContent(Hold(messages.TakeRest()));
  if (!file.ok() || !FollowRecipe(recipe, old, *file).ok()) return;
  Bytes restored;
  static_cast<void>(RestoreReceived(*file, New().size(), {}, SmallDisk(restored)));
  Expect(restored.size() <= New().size(), "no more is written than was promised");
}

void RunSender(ByteReader messages) {
  InsideSender sender(New());
  while (messages.remaining() > 0) {
    Bytes answer;
    if (!sender.Answer(Next(messages), AppendTo(answer)).ok()) return;
    Expect(answer.size() <= 2 * New().size(), "no request makes an answer balloon");
  }
}

void RunReceiver(ByteReader messages) {
  InsideReceiver receiver(Old());
  while (messages.remaining() > 0) {
    const auto request = receiver.Accept(Next(messages));
    if (!request.ok()) return;
    if (*request) continue;
    Bytes file;
    Expect(!receiver.Finish(SmallDisk(file)).ok() || file == New(), "no wrong file is rebuilt");
    return;
  }
}

}  // namespace

std::vector<Bytes> Seeds() {
  std::vector<Bytes> seeds;
  for (const SummaryOptions& options :
       {SummaryOptions{.scheme = Scheme::kInside, .against = {Old()}},
        SummaryOptions{.scheme = Scheme::kInside, .edits = 1}}) {
    const Bytes summary = *Summarize(New(), options);
    seeds.push_back(test::Join({Bytes{kPayload}, OpenEnvelope(summary)->payload}));
  }
  const Bytes tailored = *Summarize(New(), {.against = {Old()}});
  seeds.push_back(test::Join({Bytes{kTailoredPayload}, OpenEnvelope(tailored)->payload}));

  const inside::Expansion file = *inside::Expand(New(), {});
  for (const deflate::Model& model : {deflate::Model(), deflate::Model{.chain = 2}}) {
    const std::vector<inside::Prediction> changed = {{0, model}, {1, model}, {3, model}};
    LargeBuffer recipe(inside::MaxRecipeSize(New().size()), {});
    Expect(WriteRecipe(file, changed, recipe).ok(), "a real recipe is written");
    Record(seeds.emplace_back(Bytes{kContentAndRecipe}), recipe.view());
    PutBytes(seeds.back(), file.content);
  }

  InsideSender sender(New());
  InsideReceiver receiver(Old());
  Bytes requests = {kSender};
  Bytes answers = {kReceiver};
  for (std::optional<Bytes> request = receiver.Start(); request;) {
    Bytes answer;
    Expect(sender.Answer(*request, AppendTo(answer)).ok(), "a real request is answered");
    Record(requests, *request);
    Record(answers, answer);
    request = *receiver.Accept(answer);
  }
  seeds.insert(seeds.end(), {requests, answers});
  return seeds;
}

void Run(ByteView input) {
  ByteReader messages(input);
  const uint8_t target = messages.Byte();
  if (target == kPayload) return RunPayload(Scheme::kInside, messages.TakeRest());
  if (target == kTailoredPayload) return RunPayload(Scheme::kTailoredInside, messages.TakeRest());
  if (target == kContentAndRecipe) return RunContentAndRecipe(messages);
  if (target == kSender) return RunSender(messages);
  RunReceiver(messages);
}

}  // namespace docex::fuzz
