// Numbers as digits, packets as frames, and the spare packets; docs/schemes.md says why that is
// enough.
#include "core/paper/packets.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <climits>
#include <numeric>
#include <vector>

#include "core/paper/field.h"
#include "core/paper/reed_solomon.h"

namespace docex::paper {
namespace {

// Longer packets spend less on frames and more on the 2k spare ones. Three words are about the
// best for the summaries that arise.
constexpr size_t kWordsPerPacket = 3;
constexpr Word kMaxMessageSize = (Word{1} << 22) - 1;
constexpr Word kMaxWord = LowBits(Field::kMaxBits);

// Each of a packet's words belongs to a Reed-Solomon codeword of its own, whose checks are zero.
using Lanes = std::array<Words, kWordsPerPacket>;

struct Packet {
  size_t index;
  std::array<Word, kWordsPerPacket> words;
};

// Numbers up to a limit, each as the same count of digits, the least significant first.
class Numerals {
 public:
  Numerals(Word limit, size_t radix) : limit_(limit), radix_(radix) {
    for (; limit != 0; limit /= radix) ++digits_;
  }

  [[nodiscard]] size_t digits() const { return digits_; }

  void Append(Word value, Bytes& out) const {
    for (size_t i = 0; i < digits_; ++i, value /= radix_) {
      out.push_back(static_cast<uint8_t>(value % radix_));
    }
  }

  // Consumes one number from `in`. Fails if it is over the limit.
  std::optional<Word> Take(ByteView& in) const {
    Word value = 0;
    for (size_t i = digits_; i-- > 0;) {
      if (in[i] > limit_ || value > (limit_ - in[i]) / radix_) return std::nullopt;
      value = value * radix_ + in[i];
    }
    in = in.subspan(digits_);
    return value;
  }

 private:
  Word limit_;
  size_t radix_;
  size_t digits_ = 0;
};

// A frame is z zeros and a one, then the packet's digits with a one after every z - 1 and after the
// last. A run of z zeros thus occurs only at its start, and no frame can begin inside another.
class Framing {
 public:
  Framing(size_t packets, size_t radix)
      : indexes_(packets - 1, radix),
        words_(kMaxWord, radix),
        digits_(indexes_.digits() + kWordsPerPacket * words_.digits()) {
    while ((zeros_ - 1) * (zeros_ - 1) < digits_) ++zeros_;
  }

  [[nodiscard]] size_t Length() const {
    return zeros_ + 1 + digits_ + DivideUp(digits_, zeros_ - 1);
  }

  void Append(const Packet& packet, Bytes& out) const {
    Bytes digits;
    indexes_.Append(packet.index, digits);
    for (const Word word : packet.words) words_.Append(word, digits);
    out.insert(out.end(), zeros_, 0);
    out.push_back(1);
    for (size_t i = 0; i < digits_; ++i) {
      out.push_back(digits[i]);
      if (IsFollowedByOne(i)) out.push_back(1);
    }
  }

  // The packet whose frame `window` begins with, if there is one.
  [[nodiscard]] std::optional<Packet> Parse(ByteView window) const {
    const auto is_zero = [](uint8_t digit) { return digit == 0; };
    if (window[zeros_] != 1 || !std::ranges::all_of(window.first(zeros_), is_zero)) {
      return std::nullopt;
    }
    Bytes digits;
    for (size_t i = 0, next = zeros_ + 1; i < digits_; ++i) {
      digits.push_back(window[next++]);
      if (IsFollowedByOne(i) && window[next++] != 1) return std::nullopt;
    }
    return FromDigits(digits);
  }

 private:
  [[nodiscard]] bool IsFollowedByOne(size_t digit) const {
    return (digit + 1) % (zeros_ - 1) == 0 || digit + 1 == digits_;
  }

  [[nodiscard]] std::optional<Packet> FromDigits(ByteView digits) const {
    const std::optional<Word> index = indexes_.Take(digits);
    if (!index) return std::nullopt;
    Packet packet{*index, {}};
    for (Word& word : packet.words) {
      const std::optional<Word> value = words_.Take(digits);
      if (!value) return std::nullopt;
      word = *value;
    }
    return packet;
  }

  Numerals indexes_;
  Numerals words_;
  size_t digits_;
  size_t zeros_ = 2;
};

size_t SparePackets(const Channel& channel) { return 2 * channel.edits; }

size_t PacketCount(size_t message_size, const Channel& channel) {
  constexpr size_t kPacketBytes = kWordsPerPacket * sizeof(Word);
  return DivideUp(message_size, kPacketBytes) + SparePackets(channel);
}

Lanes EmptyLanes(size_t packets) {
  Lanes lanes;
  lanes.fill(Words(packets));
  return lanes;
}

// The word that holds byte `position` of the message, and the byte's place in it.
Word& WordAt(Lanes& lanes, size_t position) {
  const size_t word = position / sizeof(Word);
  return lanes[word % kWordsPerPacket][word / kWordsPerPacket];
}
size_t ShiftAt(size_t position) { return position % sizeof(Word) * CHAR_BIT; }

bool FillIn(Lanes& lanes, std::span<const size_t> missing, const Channel& channel) {
  const Words checks(SparePackets(channel));
  return std::ranges::all_of(lanes, [&](Words& lane) {
    return Correct(Field(Field::kMaxBits), lane, missing, checks).has_value();
  });
}

// The message's size comes last, each digit 2k + 1 times. Counted from the end, k edits change at
// most k symbols of the stretch where a digit should be, so the majority there is right.
size_t Repeats(const Channel& channel) { return 2 * channel.edits + 1; }

std::optional<Word> ReadSize(ByteView trailer, const Numerals& sizes, const Channel& channel) {
  Bytes digits;
  for (; !trailer.empty(); trailer = trailer.subspan(Repeats(channel))) {
    Bytes votes(trailer.begin(), trailer.begin() + static_cast<ptrdiff_t>(Repeats(channel)));
    std::ranges::sort(votes);
    digits.push_back(votes[channel.edits]);  // A majority always covers the middle.
  }
  ByteView in = digits;
  return sizes.Take(in);
}

// Places every packet framed in `area`, and returns the indexes that came up never or twice.
std::vector<size_t> Collect(ByteView area, const Framing& framing, Lanes& lanes) {
  std::vector<size_t> sightings(lanes[0].size());
  for (const size_t length = framing.Length(); area.size() >= length; area = area.subspan(1)) {
    const std::optional<Packet> packet = framing.Parse(area);
    if (!packet) continue;
    ++sightings[packet->index];
    for (size_t i = 0; i < kWordsPerPacket; ++i) lanes[i][packet->index] = packet->words[i];
  }
  std::vector<size_t> missing;
  for (size_t index = 0; index < sightings.size(); ++index) {
    if (sightings[index] != 1) missing.push_back(index);
  }
  return missing;
}

}  // namespace

// The receiver looks k beyond where the packets should be, and edits shift that by k more. With
// a guard on each side it never takes a frame from the file or from the size.
Bytes Guard(const Channel& channel) {
  Bytes guard(2 * channel.edits, 1);
  return guard;
}

Bytes Protect(ByteView message, const Channel& channel) {
  assert(message.size() <= kMaxMessageSize);
  const size_t packets = PacketCount(message.size(), channel);
  Lanes lanes = EmptyLanes(packets);
  for (size_t i = 0; i < message.size(); ++i) WordAt(lanes, i) |= Word{message[i]} << ShiftAt(i);
  std::vector<size_t> spare(SparePackets(channel));
  std::iota(spare.begin(), spare.end(), packets - spare.size());
  [[maybe_unused]] const bool filled = FillIn(lanes, spare, channel);
  assert(filled);

  const Bytes guard = Guard(channel);
  const Framing framing(packets, channel.radix);
  Bytes out = guard;
  for (size_t i = 0; i < packets; ++i) {
    framing.Append({i, {lanes[0][i], lanes[1][i], lanes[2][i]}}, out);
  }
  out.insert(out.end(), guard.begin(), guard.end());
  Bytes size_digits;
  Numerals(kMaxMessageSize, channel.radix).Append(message.size(), size_digits);
  for (const uint8_t digit : size_digits) out.insert(out.end(), Repeats(channel), digit);
  return out;
}

std::optional<Bytes> Unprotect(ByteView received, const Channel& channel) {
  const Numerals sizes(kMaxMessageSize, channel.radix);
  const size_t trailer_length = sizes.digits() * Repeats(channel);
  if (received.size() < trailer_length) return std::nullopt;
  const std::optional<Word> size = ReadSize(received.last(trailer_length), sizes, channel);
  if (!size) return std::nullopt;

  const size_t packets = PacketCount(*size, channel);
  const Framing framing(packets, channel.radix);
  const size_t area_length = packets * framing.Length() + 2 * channel.edits;
  const size_t area_from_end = area_length + channel.edits + trailer_length;
  if (received.size() < area_from_end) return std::nullopt;
  Lanes lanes = EmptyLanes(packets);
  const auto missing = Collect(received.last(area_from_end).first(area_length), framing, lanes);
  if (!FillIn(lanes, missing, channel)) return std::nullopt;

  Bytes message(*size);
  for (size_t i = 0; i < message.size(); ++i) {
    message[i] = static_cast<uint8_t>(WordAt(lanes, i) >> ShiftAt(i));
  }
  return message;
}

}  // namespace docex::paper
