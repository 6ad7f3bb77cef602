// The table of schemes: how each one's payload is made, described and decoded.
#pragma once

#include "core/format/envelope.h"

namespace docex {

struct SchemeCodec {
  Scheme scheme;
  std::string_view name;
  // Makes the payload from `options.edits` and `options.seed`. Null for the schemes that Choose
  // decides between.
  Result<Bytes> (*encode)(ByteView file, const SummaryOptions& options);
  // Fills in what only the payload says: the seed and the tolerance.
  Status (*describe)(const Envelope& envelope, SummaryInfo& info);
  // Writes its best result. The caller checks the size and the digest.
  Status (*decode)(ByteView old, const Envelope& envelope, const Sink& out,
                   const Progress& progress);
};

// Fails with kUnknownVersion for a scheme that a later release may have added.
Result<const SchemeCodec*> FindCodec(Scheme scheme);

}  // namespace docex
