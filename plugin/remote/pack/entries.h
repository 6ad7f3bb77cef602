// Rebuilt blobs, as entries for the end of a pack (gitformat-pack).
#pragma once

#include <map>

#include "plugin/io/spool.h"
#include "plugin/link/delivery/delivery.h"

namespace docex::remote {

class PackEntries {
 public:
  // `base` must be empty, in the repository, or added before.
  Status Add(const std::string& id, ByteView content, const link::Base& base);

  uint32_t count() const { return count_; }
  // The size in bytes of the pack's ids and checksum, once there is an entry.
  size_t id_size() const { return id_size_; }
  // git unpacks a small pack into loose objects, and would spend most of the transfer's time on
  // deflating these in vain.
  bool BestKeptPacked() const;
  // Call once, after the last Add.
  Result<Input> Finish() { return spool_.Finish(); }

 private:
  Status AddDelta(ByteView content, const link::Base& base);

  Spool spool_;
  uint32_t count_ = 0;
  size_t id_size_ = 0;
  uint64_t incompressible_size_ = 0;
  std::map<std::string, int> depths_;  // How many deltas lead to each entry.
};

}  // namespace docex::remote
