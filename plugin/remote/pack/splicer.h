// Appends entries to a pack as it streams by, and corrects its object count and checksum.
#pragma once

#include "plugin/remote/pack/checksum.h"
#include "plugin/remote/pack/entries.h"

namespace docex::remote {

class PackSplicer {
 public:
  // `entries` must outlive the splicer. With none, the pack passes as it is.
  PackSplicer(PackEntries& entries, Sink out);

  Status Write(ByteView piece);
  // Call at the pack's end. A pack that fails its own checksum gets none, so git refuses it.
  Status Finish();

  // Writes a pack of nothing but `entries`.
  static Status WriteAlone(PackEntries& entries, Sink out);

 private:
  Status PassHeader();
  Status EmitEnd();
  Status Emit(ByteView bytes);

  PackEntries& entries_;
  Sink out_;
  ObjectHash received_;
  ObjectHash emitted_;
  Bytes held_;  // Until more comes, these may be the checksum.
  bool header_passed_ = false;
};

}  // namespace docex::remote
