// The sender's side of an `inside` or `tailored-inside` summary.
#pragma once

#include "core/base/shared_bytes.h"
#include "docex/summary.h"

namespace docex::inside {

// The smallest payload of `scheme` that it finds for `options.against`, checked by rebuilding the
// file. It gives up, as early as it can tell, if that would not beat a plain payload of about
// `plain_size` bytes. A file that cannot be expanded, for whatever reason, is no error.
std::optional<SharedBytes> FitPayload(ByteView file, const SummaryOptions& options, Scheme scheme,
                                      uint64_t plain_size);

// A kInside payload whose edits or budget count in the content. Nothing if the file has no streams.
Result<std::optional<SharedBytes>> MakeTolerantPayload(ByteView file,
                                                       const SummaryOptions& options);

}  // namespace docex::inside
