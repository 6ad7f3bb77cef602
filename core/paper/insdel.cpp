// The insertion-deletion code of Theorem II.3, behind docex/insdel.h. A codeword is the file, then
// its deterministic summary under a code that survives edits itself (packets.h). The decoder
// recovers the summary, and applies it to the damaged file as to any old version.
#include "docex/insdel.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "core/format/errors.h"
#include "core/paper/packets.h"
#include "core/paper/payload.h"
#include "docex/wire.h"

namespace docex {
namespace {

constexpr uint8_t kCodewordVersion = 1;
constexpr size_t kByteValues = 256;

// More than any codeword within the limits. It spares copying a huge input only to refuse it.
constexpr size_t kMaxCodewordSize = size_t{64} << 20;

// Translates between an alphabet's bytes, in ascending order, and the digits from zero up.
class Alphabet {
 public:
  static Result<Alphabet> From(const std::optional<std::string>& letters) {
    Bytes sorted(kByteValues);
    std::iota(sorted.begin(), sorted.end(), 0);
    if (letters) sorted.assign(letters->begin(), letters->end());
    std::ranges::sort(sorted);
    if (sorted.size() < 2 || std::ranges::adjacent_find(sorted) != sorted.end()) {
      return Error{Fault::kUsage,
                   "an alphabet is two or more bytes with none repeated, such as ACGT or 01"};
    }
    return Alphabet(std::move(sorted));
  }

  size_t radix() const { return letters_.size(); }

  Status CheckSpelling(ByteView file) const {
    const auto stranger =
        std::ranges::find_if(file, [&](uint8_t byte) { return letters_[digits_[byte]] != byte; });
    if (stranger == file.end()) return {};
    return Error{
        Fault::kUsage,
        fmt::format("byte 0x{:02x}{} at offset {} is not in the alphabet; remove it, or "
                    "add it to the alphabet",
                    *stranger, *stranger == '\n' ? " (a newline)" : "", stranger - file.begin())};
  }

  // A byte outside the alphabet becomes zero. An edit put it there, so that costs no further edit.
  Bytes ToDigits(ByteView text) const {
    Bytes digits(text.size());
    std::ranges::transform(text, digits.begin(), [&](uint8_t byte) { return digits_[byte]; });
    return digits;
  }

  // Only a failed recovery has digits past the radix, and its digest rejects it.
  Bytes ToLetters(Bytes digits) const {
    for (uint8_t& digit : digits) digit = letters_[std::min<size_t>(digit, radix() - 1)];
    return digits;
  }

  paper::Subject SubjectOf(uint64_t size) const {
    return {Scheme::kDeterministic, size, CeilLog2(radix())};
  }

 private:
  explicit Alphabet(Bytes letters) : letters_(std::move(letters)) {
    for (size_t digit = 0; digit < radix(); ++digit) digits_[letters_[digit]] = digit;
  }

  Bytes letters_;
  std::array<uint8_t, kByteValues> digits_{};
};

Result<paper::Channel> ChannelFor(const Alphabet& alphabet, uint64_t size, uint64_t edits) {
  if (const Status within = paper::CheckLimits(alphabet.SubjectOf(size), edits); !within.ok()) {
    return Error{Fault::kUsage,
                 fmt::format("the code {}; split the file and encode each part, or use a summary "
                             "of scheme 'fast' if that can travel undamaged",
                             within.error().message)};
  }
  return paper::Channel{alphabet.radix(), std::max<uint64_t>(edits, 1)};
}

Error TooDamaged(const CodeOptions& options) {
  return {Fault::kTooManyChanges,
          fmt::format("this is not within {} edits of a codeword; check that the edits and the "
                      "alphabet are those it was encoded with, or get another copy",
                      options.edits)};
}

}  // namespace

Result<Bytes> EncodeCodeword(ByteView file, const CodeOptions& options) {
  DOCEX_ASSIGN(const Alphabet alphabet, Alphabet::From(options.alphabet));
  DOCEX_ASSIGN(const paper::Channel channel, ChannelFor(alphabet, file.size(), options.edits));
  DOCEX_TRY(alphabet.CheckSpelling(file));

  // The receiver cannot tell where the file ends, and may match blocks into the guard after it.
  // The paper doubles k for that. Testing seeds on the file with its guard keeps k as it is.
  Bytes digits = alphabet.ToDigits(file);
  PutBytes(digits, paper::Guard(channel));
  Bytes message = {kCodewordVersion};
  PutVarint(message, file.size());
  PutBytes(message, Sha256(file));
  PutBytes(message, paper::MakePayload(alphabet.SubjectOf(file.size()), digits, channel.edits, 0));

  digits.resize(file.size());
  PutBytes(digits, paper::Protect(message, channel));
  return alphabet.ToLetters(std::move(digits));
}

Result<Bytes> DecodeCodeword(ByteView received, const CodeOptions& options) {
  DOCEX_ASSIGN(const Alphabet alphabet, Alphabet::From(options.alphabet));
  DOCEX_ASSIGN(const paper::Channel channel, ChannelFor(alphabet, 0, options.edits));
  if (received.size() > kMaxCodewordSize) return TooDamaged(options);
  const Bytes digits = alphabet.ToDigits(received);
  const std::optional<Bytes> message = paper::Unprotect(digits, channel);
  if (!message) return TooDamaged(options);

  ByteReader reader(*message);
  const uint8_t version = reader.Byte();
  DOCEX_TRY(CheckVersion("the codeword", version, kCodewordVersion));
  if (version == 0) return TooDamaged(options);
  const uint64_t size = reader.Varint();
  const ByteView digest = reader.Take(Digest().size());
  const auto summary = paper::ParsePayload(alphabet.SubjectOf(size), reader.TakeRest());
  if (!summary || size + channel.edits > digits.size()) return TooDamaged(options);

  // Whatever the edits made of the file lies within its size plus k.
  const ByteView base = ByteView(digits).first(size + channel.edits);
  std::optional<Bytes> recovered = paper::Recover(Scheme::kDeterministic, base, *summary);
  if (!recovered) return TooDamaged(options);
  Bytes file = alphabet.ToLetters(std::move(*recovered));
  if (!std::ranges::equal(Sha256(file), digest)) return TooDamaged(options);
  return file;
}

}  // namespace docex
