// The `docex.*` settings of the filter and the hook.
#pragma once

#include "docex/summary.h"
#include "plugin/git/repository.h"

namespace docex {

struct Settings {
  uint64_t max_blob_size = uint64_t{48} << 20;
  uint64_t cache_size = uint64_t{2} << 30;
  // The oldest version that must read what is stored. docex.lookInside=false makes it 1.0.
  Release compatible = Release::kNewest;
  Effort effort = Effort::kNormal;
  Status for_storing;  // A mistake in those two must not keep anyone from reading.
  bool publish_discarded = true;
  // docex.keepBases=always: the branch of bases holds even those that the trunk's history has.
  bool keep_all_bases = false;
};

Result<Settings> ReadSettings(const Repository& repository);

}  // namespace docex
