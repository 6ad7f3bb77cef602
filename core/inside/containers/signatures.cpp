// Files without any stream are scanned too, so the first two bytes of each signature are sought
// with vector instructions, at about the speed of memory.
#include "core/inside/containers/signatures.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include <array>
#include <bit>
#include <bitset>

#include "docex/wire.h"

namespace docex::inside {
namespace {

constexpr uint8_t kDeflateMethod = 8;
constexpr size_t kLongestGzipText = 1024;

size_t ScanPortably(ByteView bytes, size_t from, size_t to) {
  static const std::bitset<1 << 16> starts = [] {
    std::bitset<1 << 16> pairs;
    for (uint32_t first = kDeflateMethod; first < 0x80; first += 0x10) {
      for (uint32_t second = 0; second < 256; ++second) {
        const std::array pair = {static_cast<uint8_t>(first), static_cast<uint8_t>(second)};
        pairs[first | second << 8] = IsZlibHeader(pair);
      }
    }
    for (const uint32_t pair : {'P' | 'K' << 8, 0x1f | 0x8b << 8, 'I' | 'D' << 8})
      pairs[pair] = true;
    return pairs;
  }();
  for (; from < to && from + 1 < bytes.size(); ++from) {
    if (starts[bytes[from] | bytes[from + 1] << 8]) return from;
  }
  return to;
}

#if defined(__x86_64__)
// Sixteen bytes, to be picked from by the low half of a byte. A byte of 128 or more picks zero.
[[gnu::target("avx2")]] __m256i Table(const std::array<uint8_t, 16>& bytes) {
  return _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(&bytes)));
}

[[gnu::target("avx2")]] size_t ScanWithAvx2(ByteView bytes, size_t from, size_t to) {
  // The first bytes of "PK", "ID" and gzip's magic differ in their low halves.
  const __m256i firsts = Table({'P', 0, 0, 0, 0, 0, 0, 0, 0, 'I', 0, 0, 0, 0, 0, 0x1f});
  const __m256i seconds = Table({'K', 0, 0, 0, 0, 0, 0, 0, 0, 'D', 0, 0, 0, 0, 0, 0x8b});
  // A zlib header is a multiple of 31, so we add up what each half of a byte is modulo 31.
  constexpr uint8_t kNo = 80;
  const __m256i method = Table({0, 0, 0, 0, 0, 0, 0, 0, 0xff});
  const __m256i window = Table({2, 6, 10, 14, 18, 22, 26, 30});
  const __m256i flags = Table({0, 16, kNo, kNo, 2, 18, kNo, kNo, 4, 20, kNo, kNo, 6, 22, kNo, kNo});
  const __m256i low = _mm256_set1_epi8(15);
  for (; from + sizeof(__m256i) < to; from += sizeof(__m256i)) {
    const __m256i a = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&bytes[from]));
    const __m256i b = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&bytes[from + 1]));
    const __m256i magic = _mm256_cmpeq_epi8(a, _mm256_shuffle_epi8(firsts, a)) &
                          _mm256_cmpeq_epi8(b, _mm256_shuffle_epi8(seconds, a));
    const __m256i sum =
        _mm256_add_epi8(_mm256_add_epi8(_mm256_shuffle_epi8(window, _mm256_srli_epi16(a, 4) & low),
                                        _mm256_shuffle_epi8(flags, _mm256_srli_epi16(b, 4) & low)),
                        b & low);
    const __m256i zlib =
        _mm256_shuffle_epi8(method, a) & (_mm256_cmpeq_epi8(sum, _mm256_set1_epi8(31)) |
                                          _mm256_cmpeq_epi8(sum, _mm256_set1_epi8(62)));
    const uint32_t marks = _mm256_movemask_epi8(magic | zlib);
    if (marks != 0) return from + std::countr_zero(marks);
  }
  return ScanPortably(bytes, from, to);
}
#elif defined(__aarch64__)
size_t ScanWithNeon(ByteView bytes, size_t from, size_t to) {
  for (; from + sizeof(uint8x16_t) < to; from += sizeof(uint8x16_t)) {
    const uint8x16_t a = vld1q_u8(&bytes[from]);
    const uint8x16_t b = vld1q_u8(&bytes[from + 1]);
    const auto is = [](uint8x16_t these, uint8_t byte) {
      return vceqq_u8(these, vdupq_n_u8(byte));
    };
    // A zlib header is a multiple of 31. Modulo that, 4096 is 4, 2048 is 2, and 32 is 1.
    const uint8x16_t sum = vshlq_n_u8(vshrq_n_u8(a, 4), 2) + vshrq_n_u8(b, 5) + (b & 31) + 2;
    const uint8x16_t zlib =
        is(a & 0x8f, kDeflateMethod) & is(b & 0x20, 0) & (is(sum, 31) | is(sum, 62));
    const uint8x16_t magic =
        (is(a, 'P') & is(b, 'K')) | (is(a, 'I') & is(b, 'D')) | (is(a, 0x1f) & is(b, 0x8b));
    if (vmaxvq_u8(zlib | magic) != 0) break;
  }
  return ScanPortably(bytes, from, to);
}
#endif

// Each gives the size of the header at the start of `bytes`, if there is one.

std::optional<size_t> ZipHeaderSize(ByteView bytes) {
  ByteReader in(bytes);
  if (AsText(in.Take(4)) != "PK\3\4") return std::nullopt;
  in.Take(2);
  const bool encrypted = (in.Fixed(2) & 1) != 0;
  const uint64_t method = in.Fixed(2);
  in.Take(16);
  const uint64_t name_size = in.Fixed(2);
  in.Take(name_size + in.Fixed(2));
  if (!in.ok() || encrypted || method != kDeflateMethod) return std::nullopt;
  return bytes.size() - in.remaining();
}

std::optional<size_t> GzipHeaderSize(ByteView bytes) {
  enum Flags : uint8_t { kChecksum = 2, kExtra = 4, kName = 8, kComment = 16, kReserved = 0xe0 };
  ByteReader in(bytes);
  if (AsText(in.Take(3)) != "\x1f\x8b\x08") return std::nullopt;
  const uint8_t flags = in.Byte();
  if ((flags & kReserved) != 0) return std::nullopt;
  in.Take(6);
  if ((flags & kExtra) != 0) in.Take(in.Fixed(2));
  for (const uint8_t text : {kName, kComment}) {
    if ((flags & text) == 0) continue;
    const size_t size = AsText(bytes.last(in.remaining())).substr(0, kLongestGzipText).find('\0');
    if (size == std::string_view::npos) return std::nullopt;
    in.Take(size + 1);
  }
  if ((flags & kChecksum) != 0) in.Take(2);
  return in.ok() ? std::optional(bytes.size() - in.remaining()) : std::nullopt;
}

}  // namespace

std::span<const PairScan> SupportedPairScans() {
  static const std::vector<PairScan> scans = [] {
    std::vector<PairScan> supported = {ScanPortably};
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) supported.push_back(ScanWithAvx2);
#elif defined(__aarch64__)
    supported.push_back(ScanWithNeon);
#endif
    return supported;
  }();
  return scans;
}

bool IsZlibHeader(ByteView bytes) {
  return bytes.size() >= 2 && (bytes[0] & 0x8f) == kDeflateMethod && (bytes[1] & 0x20) == 0 &&
         (bytes[0] << 8 | bytes[1]) % 31 == 0;
}

std::optional<Candidate> NextCandidate(ByteView bytes, size_t from, size_t to) {
  using Kind = Candidate::Kind;
  const PairScan scan = SupportedPairScans().back();
  for (size_t at = from; (at = scan(bytes, at, to)) < to; ++at) {
    const ByteView rest = bytes.subspan(at);
    if (IsZlibHeader(rest)) return Candidate{Kind::kZlib, at, at + 2};
    if (at >= 4 && AsText(rest).starts_with("IDAT")) return Candidate{Kind::kPng, at, at - 4};
    const std::optional<size_t> size = rest[0] == 'P' ? ZipHeaderSize(rest) : GzipHeaderSize(rest);
    if (size) return Candidate{Kind::kBare, at, at + *size};
  }
  return std::nullopt;
}

}  // namespace docex::inside
