#include "plugin/filter/store/settings.h"

#include "plugin/cli/units.h"

namespace docex {
namespace {

// Room for a header with the longest chain.
constexpr uint64_t kLeastBlobSize = 4 << 10;

Status ReadHowToStore(const Repository& repository, Settings& settings) {
  if (const auto text = repository.Config("docex.compatible")) {
    const Result<Release> release = ParseRelease(*text);
    if (!release.ok()) return release.error().About("docex.compatible");
    settings.compatible = *release;
  }
  if (repository.ConfigFlag("docex.lookinside") == false) settings.compatible = Release::k1_0;
  if (const auto text = repository.Config("docex.effort")) {
    const Result<Effort> effort = ParseEffort(*text);
    if (!effort.ok()) return effort.error().About("docex.effort");
    settings.effort = *effort;
  }
  return {};
}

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
  settings.for_storing = ReadHowToStore(repository, settings);
  settings.publish_discarded = repository.ConfigFlag("docex.publishdiscarded").value_or(true);
  const std::string keep = repository.Config("docex.keepbases").value_or("auto");
  if (keep != "auto" && keep != "always") {
    return Error{Fault::kUsage, "docex.keepBases must be 'auto' or 'always', not '" + keep + "'"};
  }
  settings.keep_all_bases = keep == "always";
  return settings;
}

}  // namespace docex
