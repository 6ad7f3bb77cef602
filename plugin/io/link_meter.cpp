// A busy machine at either end only ever makes a reply later, so the quickest reply tells the most.
#include "plugin/io/link_meter.h"

#include <algorithm>
#include <cmath>

namespace docex {
namespace {

// 100 Mbit/s. The first choices must be made before any long reply has come.
constexpr double kAssumedRate = 12.5e6;
// A wait this short is the server's own work, and not worth any bytes.
constexpr LinkMeter::Seconds kNegligibleWait(0.003);
// A wait this short may be a busy machine's, so it is believed only when many replies have had it.
constexpr LinkMeter::Seconds kDoubtfulWait(0.015);
constexpr uint64_t kConvincingReplies = 8;
// A shorter reply says nothing about the rate.
constexpr uint64_t kLeastTimedSize = 32 << 10;
// TCP starts by sending about this much in a round trip, and then doubles it each time.
constexpr double kInitialWindow = 14'000;

}  // namespace

void LinkMeter::Note(Seconds wait, Seconds transfer, uint64_t bytes) {
  ++replies_;
  round_trip_ = std::min(round_trip_, wait);
  if (bytes < kLeastTimedSize) return;
  const auto size = static_cast<double>(bytes);
  least_rate_ = std::max(least_rate_, size / std::max(wait + transfer, kNegligibleWait).count());
  const Seconds at_full_rate = transfer - round_trip_ * std::log2(size / kInitialWindow);
  most_rate_ =
      std::max(most_rate_, at_full_rate.count() > 0 ? size / at_full_rate.count() : HUGE_VAL);
}

uint64_t LinkMeter::RoundTripCost() const {
  const Seconds least_believed = replies_ < kConvincingReplies ? kDoubtfulWait : kNegligibleWait;
  if (replies_ == 0 || round_trip_ < least_believed) return 0;
  const double rate =
      std::max(least_rate_, std::min(kAssumedRate, most_rate_ > 0 ? most_rate_ : HUGE_VAL));
  return static_cast<uint64_t>((round_trip_ - kNegligibleWait).count() * rate);
}

}  // namespace docex
