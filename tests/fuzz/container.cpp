// Any bytes at all, as a file to look inside: expanding and restoring must give them back. The
// input starts with the model to predict with.
#include "tests/fuzz/target.h"
#include "tests/support/containers.h"
#include "tests/support/round_trip.h"

namespace docex::fuzz {

std::vector<Bytes> Seeds() {
  const Bytes text =
      test::Join({AsBytes("to be, or not to be, that is: to be or not, or not to be"),
                  ByteView(OldFile()).first(40), Bytes(600, 'a'), Bytes(9, 'b')});
  Bytes words;
  for (size_t i = 0; i < 400; ++i) PutBytes(words, ByteView(text).subspan(i * i % 50, 2 + i % 5));
  std::vector<Bytes> seeds;
  for (const Bytes& file :
       {test::Gzip(words), test::Gzip(text, {.level = 1, .flush_every = 90}),
        test::Zip({text, words}), test::Png(words, 100), test::Pdf({text, text}),
        test::TextPdf({text, words}, 20, "\r\n"),
        test::Gzip(test::Zip({test::Png(text), test::Zlib(text)}, {.level = 0}), {.level = 0})}) {
    PutModel(seeds.emplace_back(), deflate::Model());
    PutBytes(seeds.back(), file);
  }
  return seeds;
}

void Run(ByteView input) {
  ByteReader in(input);
  const std::optional<deflate::Model> model = deflate::ReadModel(in);
  const ByteView file = in.TakeRest();
  const Result<uint64_t> recipe = test::RoundTrip(file, model);
  Expect(recipe.ok(), "expanding and restoring gives the input back");
  Expect(*recipe == 0 || inside::MayHoldStreams(file), "the quick check misses no stream");
}

}  // namespace docex::fuzz
