// The portable kernel, which is the one to read first, and the choice among the kernels.
#include "core/fast/hash/kernels.h"

#include <atomic>
#include <vector>

#include "core/base/machine.h"

namespace docex::fast {
namespace {

// Enough independent chains to hide the latency of a table lookup.
constexpr size_t kPortableLanes = 4;

void RollPortably(const RollMaps& maps, const uint8_t* data, size_t window, const uint32_t* starts,
                  size_t steps, uint32_t* out) {
  std::array<uint32_t, kPortableLanes> hashes{};
  std::memcpy(hashes.data(), starts, sizeof hashes);
  for (size_t step = 0; step < steps; ++step) {
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kPortableLanes; ++lane) {
      const size_t at = lane * steps + step;
      out[at] = hashes[lane] = maps.Step(hashes[lane], data[at], data[at + window]);
    }
  }
}

std::vector<Kernel> Detect() {
  std::vector<Kernel> kernels = {
      {"portable", nullptr, CombinePortably, RollPortably, kPortableLanes, SiftPortably}};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("pclmul")) {
    kernels.push_back(Avx2Kernel());
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("vpclmulqdq")) {
      kernels.push_back(Avx512Kernel());
    }
  }
#elif defined(__aarch64__)
  kernels.push_back(NeonKernel(/*with_pmull=*/false));
  if (machine::HasPmull()) kernels.push_back(NeonKernel(/*with_pmull=*/true));
#endif
  return kernels;
}

std::atomic<const Kernel*>& Active() {
  static std::atomic<const Kernel*> active = &SupportedKernels().back();
  return active;
}

}  // namespace

void CombinePortably(const LinearMap& shift, const uint8_t* words, size_t pairs, uint32_t* out) {
  for (size_t i = 0; i < pairs; ++i) {
    out[i] = LoadWord(words + 8 * i) ^ shift(LoadWord(words + 8 * i + 4));
  }
}

size_t SiftPortably(Sieve sieve, const uint32_t* firsts, const uint32_t* seconds, size_t count,
                    uint32_t* out) {
  return SiftFrom(0, sieve, firsts, seconds, count, out);
}

size_t SiftFrom(size_t begin, Sieve sieve, const uint32_t* firsts, const uint32_t* seconds,
                size_t count, uint32_t* out) {
  size_t found = 0;
  for (size_t i = begin; i < count; ++i) {
    const uint32_t scrambled = Sieve::Scramble(firsts[i], seconds[i]);
    if ((Sieve::Bits(scrambled) & ~sieve.words[scrambled >> sieve.shift]) == 0) out[found++] = i;
  }
  return found;
}

std::span<const Kernel> SupportedKernels() {
  static const std::vector<Kernel> kernels = Detect();
  return kernels;
}

const Kernel& ActiveKernel() { return *Active().load(std::memory_order_relaxed); }

void UseKernel(const Kernel& kernel) { Active() = &kernel; }

}  // namespace docex::fast
