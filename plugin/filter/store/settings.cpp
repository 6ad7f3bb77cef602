#include "plugin/filter/store/settings.h"

#include "plugin/cli/units.h"

namespace docex {
namespace {

// Room for a header with the longest chain.
constexpr uint64_t kLeastBlobSize = 4 << 10;

}  // namespace

Result<Settings> ReadSettings(const Repository& repository) {
  Settings settings;
  if (const auto text = repository.Config("docex.maxblobsize")) {
    DOCEX_ASSIGN(settings.max_blob_size, ParseSize(*text, "docex.maxBlobSize"));
    if (settings.max_blob_size < kLeastBlobSize) {
      return Error{Fault::kUsage, "docex.maxBlobSize must be at least 4k"};
    }
  }
  if (const auto text = repository.Config("docex.cachesize")) {
    DOCEX_ASSIGN(settings.cache_size, ParseSize(*text, "docex.cacheSize"));
  }
  settings.look_inside = repository.ConfigFlag("docex.lookinside").value_or(true);
  settings.publish_discarded = repository.ConfigFlag("docex.publishdiscarded").value_or(true);
  const std::string keep = repository.Config("docex.keepbases").value_or("auto");
  if (keep != "auto" && keep != "always") {
    return Error{Fault::kUsage, "docex.keepBases must be 'auto' or 'always', not '" + keep + "'"};
  }
  settings.keep_all_bases = keep == "always";
  return settings;
}

}  // namespace docex
