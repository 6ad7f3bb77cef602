// Digests on a second thread, so that SHA-256 runs beside the other work. Every result is checked
// against its digest, and for a large file with few edits that is the slowest step.
#pragma once

#include <future>

#include "docex/digest.h"

namespace docex {

// The digest of `file`, which must outlive the future.
std::future<Digest> DigestInBackground(ByteView file);

// Runs `produce`, passes on to `out` what it writes, and returns the digest of that. The bytes are
// copied first, so those digested are those written even if their source changes meanwhile. More
// than `size` bytes is kCorrupt.
Result<Digest> WriteDigested(uint64_t size, const std::function<Status(const Sink&)>& produce,
                             const Sink& out, const Progress& progress = {});

}  // namespace docex
