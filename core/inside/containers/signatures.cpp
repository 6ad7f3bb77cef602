// Files without any stream are scanned too, so the first two bytes of each signature are sought
// with vector instructions, at about the speed of memory.
#include "core/inside/containers/signatures.h"

#include <bit>
#include <cstring>

#include "docex/wire.h"

namespace docex::inside {
namespace {

constexpr uint8_t kDeflateMethod = 8;
constexpr size_t kLongestGzipText = 1024;

// For single bytes and for vectors of them: not zero where `a` and `b` may start a signature.
template <typename Bytes, typename Flags>
[[gnu::always_inline]] inline void MarkPairs(const Bytes& a, const Bytes& b, Flags& marks) {
  // A zlib header is a multiple of 31. As 32 is 1 modulo 31, that is a sum of five-bit digits.
  const Bytes sum = ((a >> 2) & 0x1c) + (b >> 5) + (b & 31);
  const Flags zlib =
      ((a & 0x8f) == kDeflateMethod) & ((b & 0x20) == 0) & ((sum == 29) | (sum == 60));
  marks =
      zlib | ((a == 'P') & (b == 'K')) | ((a == 0x1f) & (b == 0x8b)) | ((a == 'I') & (b == 'D'));
}

size_t ScanBytes(ByteView bytes, size_t from, size_t to) {
  for (; from < to && from + 1 < bytes.size(); ++from) {
    int marked = 0;
    MarkPairs(bytes[from], bytes[from + 1], marked);
    if (marked != 0) return from;
  }
  return to;
}

template <typename Vector>
[[gnu::always_inline]] inline size_t ScanVectors(ByteView bytes, size_t from, size_t to) {
  for (; from + sizeof(Vector) < to; from += sizeof(Vector)) {
    Vector a;
    Vector b;
    std::memcpy(&a, &bytes[from], sizeof(a));
    std::memcpy(&b, &bytes[from + 1], sizeof(b));
    decltype(a == b) marks;
    MarkPairs(a, b, marks);
    uint64_t words[sizeof(Vector) / 8];
    std::memcpy(words, &marks, sizeof(words));
    uint64_t any = 0;
#pragma GCC unroll 4
    for (const uint64_t word : words) any |= word;
    if (any == 0) [[likely]] {
      continue;
    }
    for (const uint64_t word : words) {
      if (word != 0) return from + std::countr_zero(word) / 8;
      from += 8;
    }
  }
  return ScanBytes(bytes, from, to);
}

using Vector16 = uint8_t __attribute__((vector_size(16)));
size_t ScanPortably(ByteView bytes, size_t from, size_t to) {
  return ScanVectors<Vector16>(bytes, from, to);
}

#if defined(__x86_64__)
using Vector32 = uint8_t __attribute__((vector_size(32)));
[[gnu::target("avx2")]] size_t ScanWithAvx2(ByteView bytes, size_t from, size_t to) {
  return ScanVectors<Vector32>(bytes, from, to);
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
    std::vector<PairScan> supported = {ScanBytes, ScanPortably};
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) supported.push_back(ScanWithAvx2);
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
