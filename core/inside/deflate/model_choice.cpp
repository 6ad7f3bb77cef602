// The search changes one thing at a time (the encoder, its level, then single numbers) and keeps
// what helps. A trial stops once it is worse than the best, and a perfect one ends the search.
#include "core/inside/deflate/model_choice.h"

#include "core/inside/deflate/corrections.h"

namespace docex::deflate {
namespace {

constexpr size_t kLeastSample = 256;
constexpr size_t kQuickSample = 2 << 10;
constexpr size_t kSearchSample = 16 << 10;
constexpr size_t kLargestSample = 64 << 10;
constexpr uint64_t kFreeSearches = 3;
constexpr uint64_t kBytesPerSearch = 1 << 20;
// A stream that would need fewer bytes of corrections is not worth a search of its own. Nor is one
// whose corrections are few beside those of the streams before it.
constexpr double kWorthSearching = 64;

struct Level {
  uint32_t good, lazy, nice, chain, indexed;
};

// zlib's levels, the commonest first. Others copied them, or nearly.
constexpr Level kLevels[] = {
    {8, 16, 128, 128, kMaxMatch},     // 6
    {32, 258, 258, 4096, kMaxMatch},  // 9
    {4, 0, 8, 4, 4},                  // 1
    {8, 16, 32, 32, kMaxMatch},       // 5
    {8, 32, 128, 256, kMaxMatch},     // 7
    {32, 128, 258, 1024, kMaxMatch},  // 8
    {4, 4, 16, 16, kMaxMatch},        // 4
    {4, 0, 16, 8, 5},                 // 2
    {4, 0, 32, 32, 6},                // 3
};

constexpr Model kEncoders[] = {
    {},
    {.hash_bits = 16},
    {.hash = Hash::kChromium},
    {.hash = Hash::kChromium, .hash_bits = 16},
    {.hash = Hash::kCrcOfFour},
    {.hash = Hash::kCrcOfThree},
    {.shortest = 6},  // zlib's strategy for filtered data, which libpng uses.
    {.hash_bits = 16, .shortest = 6},
    {.hash = Hash::kZlibNg, .hash_bits = 16, .shortest = 4},
    {.hash = Hash::kGo, .hash_bits = 17, .whole_window = true, .shortest = 4, .near_only = 4},
    {.hash = Hash::kLibdeflate, .hash_bits = 16, .whole_window = true, .shortest = 4},
};

Model AtLevel(Model model, const Level& level) {
  model.good = model.hash == Hash::kGo ? kMaxMatch : level.good;
  model.lazy = level.lazy;
  model.nice = level.nice;
  model.chain = level.chain;
  model.indexed = level.indexed;
  // zlib's quick levels take short matches at any distance.
  if (model.hash != Hash::kGo) model.near_only = model.sequential() ? 0 : kMinMatch;
  return model;
}

struct Knob {
  uint32_t Model::*field;
  std::vector<uint32_t> values;
};

const std::vector<Knob>& Knobs() {
  static const std::vector<Knob> knobs = {
      {&Model::window_bits, {15, 14, 13, 12, 11, 10, 9}},
      {&Model::hash_bits, {15, 16, 14, 13, 12, 11, 10, 9, 8}},
      {&Model::lazy, {0, 8, 16, 32, 258}},
      {&Model::indexed, {0, 4, 6, 16, 32, 258}},
      {&Model::chain, {0, 1, 2, 4, 6, 8, 12, 16, 24, 35, 64, 128, 256, 600}},
      {&Model::nice, {8, 16, 32, 65, 128, 258}},
      {&Model::good, {4, 8, 32, 258}},
      {&Model::shortest, {3, 4, 5, 6}},
      {&Model::near_only, {0, 3, 4}},
  };
  return knobs;
}

}  // namespace

ModelChooser::ModelChooser(uint64_t total_size)
    : searches_left_(kFreeSearches + total_size / kBytesPerSearch) {}

ChosenModel ModelChooser::Choose(ByteView stream, ByteView plain) {
  plain_ = plain;
  patience_ = std::max<uint64_t>(192, stream.size() / 2048);
  const bool first = known_.empty();
  TakeSample(stream,
             std::clamp(stream.size() / 16, first ? kSearchSample : kLeastSample, kLargestSample));
  if (sample_.empty()) return {first ? Model() : known_.front()};
  Trial best;
  for (const Model& model : known_) Try(model, sample_.size(), best);
  const auto expected = [&] { return best.cost / sample_size_ * stream.size(); };
  const bool fits = !first && expected() < std::max(kWorthSearching, corrections_ / 8);
  if (!fits && searches_left_ > 0) {
    --searches_left_;
    if (sample_.size() < kSearchSample) TakeSample(stream, kSearchSample);
    // A rough search on a few tokens gives the later ones a cost at which to stop their trials.
    for (const size_t tokens : {kQuickSample, kSearchSample, sample_.size()}) {
      const Model so_far = best.model;
      Try(so_far, tokens, best = {});
      // With so many wrong guesses the encoder is a stranger, and more tokens would tell no more.
      if (tokens <= kSearchSample || best.cost < tokens / 64) Search(tokens, best);
      if (tokens >= sample_.size()) break;
    }
  }
  corrections_ += expected();
  std::erase(known_, best.model);
  known_.insert(known_.begin(), best.model);
  // Every stream tries them all.
  if (known_.size() > kMostModels) known_.pop_back();
  return {best.model, best.cost / sample_size_};
}

// Takes the first run of blocks that have tokens.
void ModelChooser::TakeSample(ByteView stream, uint64_t tokens) {
  sample_.clear();
  sample_size_ = 0;
  reader_.Start(stream);
  while (sample_.size() < tokens) {
    const Place before = reader_.place();
    const std::optional<Block> block = reader_.Next();
    if (!block || reader_.place().plain > plain_.size()) return;
    if (!block->stored.empty() && !sample_.empty()) return;
    if (sample_.empty()) sample_start_ = before.plain;
    const size_t taken = std::min<uint64_t>(block->tokens.size(), tokens - sample_.size());
    sample_.insert(sample_.end(), block->tokens.begin(), block->tokens.begin() + taken);
    if (taken > 0) {
      sample_size_ += (reader_.place().bit - before.bit) / 8.0 * taken / block->tokens.size();
    }
    if (block->final) return;
  }
}

// Makes `model` the best if it needs fewer corrections for the sample's first `tokens`.
void ModelChooser::Try(const Model& model, size_t tokens, Trial& best) {
  constexpr size_t kStep = 128;
  if (best.cost == 0 || (model == best.model && best.cost != UINT64_MAX)) return;
  tokens = std::min(tokens, sample_.size());
  predictor_.Start(model, plain_, sample_start_);
  FixWriter fixes;
  std::vector<uint64_t> costs;
  for (size_t done = 0; done < tokens; done += kStep) {
    // One that is far behind by now will not catch up.
    const uint64_t cost = fixes.bytes().size();
    if (cost >= best.cost || cost > 64 + 2.0 * best.cost * done / tokens) return;
    const size_t step = costs.size();
    if (cost >= patience_ && step < best.costs_so_far.size() && cost >= best.costs_so_far[step]) {
      return;
    }
    costs.push_back(cost);
    fixes.Add(std::span(sample_).subspan(done, std::min(kStep, tokens - done)), predictor_);
  }
  if (fixes.bytes().size() < best.cost) best = {model, fixes.bytes().size(), std::move(costs)};
}

void ModelChooser::Search(size_t tokens, Trial& best) {
  for (int round = 0; round < 2; ++round) {
    const Model start = best.model;
    const Level level{start.good, start.lazy, start.nice, start.chain, start.indexed};
    for (const Model& encoder : kEncoders) Try(AtLevel(encoder, level), tokens, best);
    for (const Level& other : kLevels) Try(AtLevel(best.model, other), tokens, best);
    if (best.model == start) break;
  }
  for (const Knob& knob : Knobs()) {
    for (const uint32_t value : knob.values) {
      Model model = best.model;
      model.*knob.field = value;
      if (!model.sequential() || model.lazy == 0) Try(model, tokens, best);
    }
  }
  Model model = best.model;
  model.whole_window = !model.whole_window;
  Try(model, tokens, best);
}

}  // namespace docex::deflate
