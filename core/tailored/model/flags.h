// Codes one *flag*: whether the pointer's byte is right. Nearly all are, so a single counter codes
// those that it is sure of. For the rest a dozen counters are mixed. They look at the old bytes
// ahead of the pointer too, which tell that a number or an address is coming.
#pragma once

#include "core/tailored/model/chance.h"
#include "core/tailored/model/trail.h"
#include "core/tailored/model/words.h"

namespace docex::tailored {

template <typename Lanes>
class FlagModel {
 public:
  FlagModel(int scale, uint64_t& work)
      : work_(work),
        hashed_(std::min(18, 12 + scale), work),
        trouble_(std::min(16, 12 + scale), work) {
    gates_.fill(Counter(90));
    for (auto& counters : plain_) counters.fill(Counter(95));
    for (int i = 0; i < 16; ++i) shared_.at[i] = i < 3 ? 4900 : 2450;
  }

  // `due` is 0, or says that one of the next so many bytes is known to differ. `word` is the word
  // predictor's state, doubled, plus one if it expects the pointer's byte.
  template <typename Coder>
  bool Code(Coder& coder, bool truth, const Trail& trail, int due, int word) {
    const uint32_t ahead = trail.Ahead();
    const uint32_t around = HashOf(trail.Before(trail.pointer.place, 2) << 8 | (ahead & 255), 0);
    uint8_t& behind_trouble = trouble_[around];
    uint8_t& ahead_trouble = trouble_[HashOf(ahead >> 8, 1)];
    const int run = trail.run < 8 ? trail.run : std::min(15, 4 + Width(trail.run));
    Counter& gate = gates_[((run * 4 + Grade(behind_trouble)) * 4 + Grade(ahead_trouble)) * 4 +
                           (word == 0 ? 0 : 1 + word % 2)];
    work_ += Price::kFlag;
    const bool right = due == 0 && gate.chance() > kSure
                           ? coder.Code(truth, gate.chance())
                           : Mix(coder, truth, trail, due, word, run, around, gate.logit());
    if (due == 0) gate.Learn(right);
    Note(behind_trouble, right);
    Note(ahead_trouble, right);
    return right;
  }

 private:
  static constexpr int kSure = 65536 - 192;

  // How often the pointer was wrong in one context of late.
  static int Grade(int trouble) { return int{trouble > 0} + int{trouble > 24} + int{trouble > 96}; }
  static void Note(uint8_t& trouble, bool right) {
    trouble += right ? -((trouble + 15) >> 4) : (255 - trouble) >> 2;
  }

  template <typename Coder>
  bool Mix(Coder& coder, bool truth, const Trail& trail, int due, int word, int run,
           uint32_t around, int gate_logit) {
    work_ += Price::kMixedFlag;
    const uint64_t ahead = trail.Ahead();
    const uint64_t behind = trail.Before(trail.pointer.place, 5);
    const uint64_t last = behind >> 32;
    const uint64_t agreement = trail.pointer.agreement;
    const std::array<Counter*, 11> counters = {
        &plain_[0][due > 0 ? 16 + due : run],
        &plain_[1][agreement >> 22 | (due > 0 ? 1024 : 0)],
        &plain_[2][word * 16 + run],
        &hashed_[around],
        &hashed_[HashOf((ahead & 0xffff) << 8 | last, 1)],
        &hashed_[HashOf(ahead, 2)],
        &hashed_[HashOf((ahead & 0xffffff00) | last, 3)],
        &hashed_[HashOf(behind << 8 | (ahead & 255), 4)],
        &hashed_[HashOf(trail.runs << 10 | std::min(trail.run, 1023U), 5)],
        &hashed_[HashOf(agreement << 8 | (trail.differences & 255), 6)],
        &hashed_[HashOf((ahead & 0xffff00ff) | std::min(trail.run, 3U) << 8, 7)]};
    Row inputs{};
#pragma GCC unroll 11
    for (size_t i = 0; i < counters.size(); ++i) inputs.at[i] = counters[i]->logit();
    inputs.at[11] = gate_logit;
    inputs.at[12] = 128;
    Row& by_run = by_run_[due > 0 ? 16 + run : run];
    Row& by_word = by_word_[word];
    const int chance = ChanceOf(Lanes::Mix(inputs, shared_, by_run, by_word));
    const bool right = due != 1 && coder.Code(truth, chance);
    // It learns quickly at first.
    if (mixed_++ % 256 == 0) rate_ = 4000 + 12000 * 8192 / (8192 + mixed_);
    Lanes::Train(inputs, ((right ? 65536 : 0) - chance) * rate_ >> 16, shared_, by_run, by_word);
#pragma GCC unroll 11
    for (size_t i = 0; i < counters.size(); ++i) counters[i]->Learn(right, i < 3 ? 1023 : 255);
    return right;
  }

  uint64_t& work_;
  HashedTable<Counter> hashed_;
  HashedTable<uint8_t> trouble_;
  std::array<Counter, 16 * 4 * 4 * 4> gates_;
  std::array<std::array<Counter, 2048>, 3> plain_;
  Row shared_{};
  std::array<Row, 32> by_run_{};
  std::array<Row, 2 * WordPredictor::kStates> by_word_{};
  uint32_t mixed_ = 0;
  int rate_ = 0;
};

}  // namespace docex::tailored
