// Compiles the walk once for each kind of processor, and chooses among them.
#include "core/tailored/model/model.h"

#include <atomic>
#include <memory>

#include "core/tailored/model/coder.h"
#include "core/tailored/model/lanes_avx2.h"
#include "core/tailored/model/lanes_neon.h"
#include "core/tailored/model/walk.h"

namespace docex::tailored {
namespace {

template <typename Lanes>
void RunWith(const Arena& arena, uint64_t budget, Modelled<Bytes>& modelled) {
  BitEncoder coder(modelled.coded, modelled.raw);
  const auto walk = std::make_unique<Walk<Lanes, BitEncoder>>(arena, modelled.scale, coder);
  modelled.size = walk->Run(arena.end, budget) - arena.view_end;
  modelled.work = walk->work();
  coder.Finish();
}

template <typename Lanes>
bool ReplayWith(const Arena& arena, const Modelled<ByteView>& modelled) {
  BitDecoder coder(modelled.coded, modelled.raw);
  const auto walk = std::make_unique<Walk<Lanes, BitDecoder>>(arena, modelled.scale, coder);
  const uint32_t stop = arena.view_end + modelled.size;
  return walk->Run(stop, modelled.work) == stop && walk->work() <= modelled.work;
}

#if defined(__x86_64__)
// Flattening compiles all of the walk anew, with the wider instructions.
DOCEX_MODEL_AVX2 __attribute__((flatten)) void RunWithAvx2(const Arena& arena, uint64_t budget,
                                                           Modelled<Bytes>& modelled) {
  RunWith<Avx2Lanes>(arena, budget, modelled);
}

DOCEX_MODEL_AVX2 __attribute__((flatten)) bool ReplayWithAvx2(const Arena& arena,
                                                              const Modelled<ByteView>& modelled) {
  return ReplayWith<Avx2Lanes>(arena, modelled);
}
#endif

std::vector<ModelKernel> DetectModelKernels() {
  std::vector<ModelKernel> kernels = {
      {"portable", RunWith<PortableLanes>, ReplayWith<PortableLanes>}};
#if defined(__x86_64__)
  // Every processor that has these two can count bits as well.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
    kernels.push_back({"avx2", RunWithAvx2, ReplayWithAvx2});
  }
#elif defined(__aarch64__)
  kernels.push_back({"neon", RunWith<NeonLanes>, ReplayWith<NeonLanes>});
#endif
  return kernels;
}

std::atomic<const ModelKernel*>& ActiveModelKernel() {
  static std::atomic<const ModelKernel*> active = &ModelKernels().back();
  return active;
}

}  // namespace

Modelled<Bytes> RunModel(const Arena& arena, int scale, uint64_t budget) {
  Modelled<Bytes> modelled{.scale = scale};
  ActiveModelKernel().load()->run(arena, budget, modelled);
  return modelled;
}

bool ReplayModel(const Arena& arena, const Modelled<ByteView>& modelled) {
  return ActiveModelKernel().load()->replay(arena, modelled);
}

bool LooksRandom(ByteView sample) {
  std::array<uint16_t, 256> counts{};
  uint64_t equal_pairs = 0;
  for (const uint8_t byte : sample) equal_pairs += counts[byte]++;
  const uint64_t by_chance = sample.size() * sample.size() / 512;
  return equal_pairs < by_chance + by_chance / 8;
}

std::span<const ModelKernel> ModelKernels() {
  static const std::vector<ModelKernel> kernels = DetectModelKernels();
  return kernels;
}

void UseModelKernel(const ModelKernel& kernel) { ActiveModelKernel() = &kernel; }

}  // namespace docex::tailored
