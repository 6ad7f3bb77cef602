// Entries are recognised by bytes that the rewriting leaves alone, so both directions find the
// same.
#include "core/inside/containers/offsets.h"

#include <algorithm>
#include <cstring>

namespace docex::inside {
namespace {

// Rewrites a series of numbers modulo `modulus`, in one direction or the other.
class Series {
 public:
  Series(uint64_t modulus, bool to_offsets) : modulus_(modulus), to_offsets_(to_offsets) {}

  uint64_t Next(uint64_t number) {
    const uint64_t result = (number + (to_offsets_ ? offset_ : modulus_ - offset_)) % modulus_;
    offset_ = to_offsets_ ? result : number;
    return result;
  }

 private:
  uint64_t modulus_;
  bool to_offsets_;
  uint64_t offset_ = 0;
};

// The first place from `from` on that holds `text`, or the size.
size_t Find(ByteView bytes, size_t from, std::string_view text) {
#if defined(__GLIBC__)
  // Several times as quick where the first byte is common.
  if (from >= bytes.size()) return bytes.size();
  const void* found = memmem(&bytes[from], bytes.size() - from, text.data(), text.size());
  return found == nullptr ? bytes.size() : static_cast<const uint8_t*>(found) - bytes.data();
#else
  return std::min(AsText(bytes).find(text, from), bytes.size());
#endif
}

void RewriteZipDirectory(std::span<uint8_t> bytes, bool to_offsets) {
  constexpr size_t kEntrySize = 46;  // The offset is its last field.
  Series series(uint64_t{1} << 32, to_offsets);
  for (size_t at = 0; (at = Find(bytes, at, "PK\1\2") + kEntrySize) <= bytes.size();) {
    uint32_t number = 0;
    std::memcpy(&number, &bytes[at - sizeof(number)], sizeof(number));
    number = series.Next(number);
    std::memcpy(&bytes[at - sizeof(number)], &number, sizeof(number));
  }
}

void RewritePdfTable(std::span<uint8_t> bytes, bool to_offsets) {
  constexpr size_t kDigits = 10;
  Series series(10'000'000'000, to_offsets);
  for (size_t at = kDigits; (at = Find(bytes, at, " 00000 n")) < bytes.size(); ++at) {
    const std::span<uint8_t> digits = bytes.subspan(at - kDigits, kDigits);
    if (!std::ranges::all_of(digits, [](uint8_t c) { return c >= '0' && c <= '9'; })) continue;
    uint64_t number = 0;
    for (const uint8_t digit : digits) number = 10 * number + (digit - '0');
    number = series.Next(number);
    for (size_t i = kDigits; i-- > 0; number /= 10) digits[i] = '0' + number % 10;
  }
}

}  // namespace

void OffsetsToDifferences(std::span<uint8_t> bytes) {
  RewriteZipDirectory(bytes, false);
  RewritePdfTable(bytes, false);
}

void DifferencesToOffsets(std::span<uint8_t> bytes) {
  RewritePdfTable(bytes, true);
  RewriteZipDirectory(bytes, true);
}

}  // namespace docex::inside
