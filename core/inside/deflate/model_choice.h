// Finds the model that predicts a stream best, by trying some on its first tokens. The corrections
// name their model, so the choice is no part of the format and is free to improve.
#pragma once

#include "core/inside/deflate/predictor.h"
#include "core/inside/deflate/reader.h"

namespace docex::deflate {

// No more are kept for one file.
inline constexpr size_t kMostModels = 8;

struct ChosenModel {
  Model model;
  double wrong_share = 0;  // Bytes of corrections for each byte of the stream, in the sample.
};

// Chooses for the streams of one file. They mostly share an encoder, so it tries the models that
// have served before it searches. Give it the largest stream first.
class ModelChooser {
 public:
  // `total_size` is that of all the streams, packed. The searching is kept in proportion to it.
  explicit ModelChooser(uint64_t total_size);
  // Never searches, and chooses among these, of which there must be one at least.
  explicit ModelChooser(std::vector<Model> models) : known_(std::move(models)) {}

  // `stream` must be valid.
  ChosenModel Choose(ByteView stream, ByteView plain);

 private:
  struct Trial {
    Model model;
    uint64_t cost = UINT64_MAX;
    std::vector<uint64_t> costs_so_far;  // Before each step of the trial.
  };

  void TakeSample(ByteView stream, uint64_t tokens);
  void Try(const Model& model, size_t tokens, Trial& best);
  void Search(size_t tokens, Trial& best);

  uint64_t searches_left_ = 0;
  double corrections_ = 0;    // The bytes expected for the streams so far.
  std::vector<Model> known_;  // The last one used comes first.
  BlockReader reader_;
  Predictor predictor_;
  ByteView plain_;
  // The sample: tokens that follow one another, where they start, and their size in the stream.
  std::vector<Token> sample_;
  uint64_t sample_start_ = 0;
  double sample_size_ = 0;
  uint64_t patience_ = 0;  // A trial that is not ahead at this cost is given up.
};

}  // namespace docex::deflate
