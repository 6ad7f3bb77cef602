// The *model*: an arithmetic coder that predicts each byte of the holes from the receiver's own old
// bytes. It sends fewer bytes than any copying, and takes as long to decode as to encode. So it
// counts its *work*, in units of about a nanosecond, and both ends stop at a limit.
//
// Start at walk.h. Every step in this folder is part of the format (docs/formats/model.md), except
// the sender's choice of raw bytes: no other change may alter a result.
#pragma once

#include <string_view>

#include "core/tailored/arena.h"

namespace docex::tailored {

// The scale sizes the model's tables: about 128 KiB at 0, and twice as much for each step.
inline constexpr int kMaxScale = 9;

// The first `size` bytes of a part's holes.
template <typename Data>
struct Modelled {
  uint64_t size = 0;
  uint64_t work = 0;
  int scale = 0;
  Data coded;
  Data raw;
};

// Codes the arena's holes until they end, or the work has passed `budget`.
Modelled<Bytes> RunModel(const Arena& arena, int scale, uint64_t budget);

// Writes the bytes into the arena. False if they take other than `size`, or more than `work`.
bool ReplayModel(const Arena& arena, const Modelled<ByteView>& modelled);

// Whether all values are about equally common in a sample of a few KiB, as in compressed data.
bool LooksRandom(ByteView sample);

struct ModelKernel {
  std::string_view name;
  void (*run)(const Arena& arena, uint64_t budget, Modelled<Bytes>& modelled);
  bool (*replay)(const Arena& arena, const Modelled<ByteView>& modelled);
};

// Those that this processor can run, from the portable one to the fastest.
std::span<const ModelKernel> ModelKernels();
// For tests. `kernel` is one of ModelKernels.
void UseModelKernel(const ModelKernel& kernel);

}  // namespace docex::tailored
