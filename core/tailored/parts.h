// Cuts the holes into parts, and chooses for each what it sees and how much the model may spend.
// None of these choices is part of the format.
#pragma once

#include "core/base/shared_bytes.h"
#include "core/fast/tables/outline.h"
#include "core/tailored/view.h"

namespace docex::tailored {

struct Parts {
  SharedBytes payload;  // With the outline.
  uint64_t work = 0;
  bool saw_everything = true;  // Whether each view was the whole old file.
};

// Each part is checked by decoding it. The model stops soon after `work`, in all.
Result<Parts> EncodeParts(ByteView file, ByteView old, const fast::Outline& outline,
                          const SummaryOptions& options, uint64_t work, const Progress& progress);

// The size that zstd's quickest setting gives.
Result<uint64_t> EstimateParts(ByteView file, ByteView old, const fast::Outline& outline,
                               const std::string& folder);

}  // namespace docex::tailored
