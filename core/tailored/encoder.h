// The sender's side of a `tailored` summary. Start here.
//
// Hashes find large unchanged blocks for a few bytes each, but every further level costs as much
// again for each edit. A sender that has the receiver's very file can stop at 64 KiB, and code what
// is left given the old bytes that it replaces.
#pragma once

#include "core/base/shared_bytes.h"
#include "core/fast/tables/outline.h"

namespace docex::tailored {

// The most work that a sender spends on the model.
uint64_t WorkAllowed(const SummaryOptions& options);

struct Tailored {
  SharedBytes payload;
  uint64_t work = 0;
};

class Tailor {
 public:
  // Makes the outline. `options.against` is one file. All must outlive this.
  Tailor(ByteView file, const SummaryOptions& options);

  // The size of a payload that is made in a hurry.
  Result<uint64_t> Estimate() const;
  // Checked by decoding. Nothing if the old file saves next to nothing.
  Result<std::optional<Tailored>> Make(uint64_t work) const;

 private:
  bool HidesMatches(uint64_t payload_size) const;

  ByteView file_;
  ByteView old_;
  const SummaryOptions& options_;
  fast::Outline outline_;
};

}  // namespace docex::tailored
