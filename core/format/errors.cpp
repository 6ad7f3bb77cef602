// The wording of the shared refusals, so that every format gives the same advice.
#include "core/format/errors.h"

#include <fmt/core.h>

#include "docex/summary.h"

namespace docex {

Status CheckFileSize(uint64_t size) {
  if (size <= kMaxFileSize) return {};
  return Error{Fault::kUsage, "the file is over 1 TiB; split it"};
}

Status CheckVersion(std::string_view what, int version, int newest) {
  if (version <= newest) return {};
  return Error{Fault::kUnknownVersion,
               fmt::format("{} has format {}, and this docex reads up to format {}; upgrade docex",
                           what, version, newest)};
}

Status CheckWork(uint64_t work) {
  if (work <= kMaxWork) return {};
  return DamagedSummary("it claims more work than any summary may take, about a minute");
}

Error TooManyChanges() {
  return {Fault::kTooManyChanges, "the old file is too far from the new one"};
}

Error DamagedSummary(std::string_view what) {
  return {Fault::kCorrupt, fmt::format("the summary is damaged: {}; get it again", what)};
}

}  // namespace docex
