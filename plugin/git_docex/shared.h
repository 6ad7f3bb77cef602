// What several commands of `git docex` need.
#pragma once

#include <array>

#include "hooks/remote.h"
#include "hooks/survey.h"

namespace docex {

// What `git docex install` sets.
inline constexpr std::array<std::pair<const char*, const char*>, 5> kDriverConfig{{
    {"filter.docex.process", "git-docex filter-process"},
    // Without it git takes a failure for "store the file as it is".
    {"filter.docex.required", "true"},
    {"diff.docex.textconv", "git-docex textconv --"},
    {"merge.docex.name", "docex: merge by content"},
    {"merge.docex.driver", "git-docex merge-driver -- %O %A %B %L %P"},
}};

bool IsFilterInstalled(const Repository& repository);

// A command's body, given the repository that we were started in.
std::function<Status()> WithStore(std::function<Status(Store&)> body);

Status RequireWorkTree(const Repository& repository);

// The index's files at paths with the filter.
Result<std::vector<Entry>> ListTrackedFiles(const Repository& repository);

// Whether the work file is the entry's stored blob, as after a checkout without docex.
Result<bool> IsUnsmudged(Store& store, const Entry& entry);

struct Footprint {
  std::string form;  // As `ls-files` names it.
  uint64_t size = 0;
  uint64_t stored_size = 0;  // With its parts, and without its bases.
  size_t depth = 0;
  const StoredHeader* header = nullptr;
};

Footprint Measure(Store& store, const ObjectId& blob);

// For a remote's name or a URL: one for each URL that a push would go to.
Result<std::vector<Remote>> PushTargets(Repository& repository, const std::string& name);

// Downloads the remote's history and adds what it needs to `survey`. Returns what its branch of
// bases holds, by looking and not by its list where this clone can.
Result<ObjectIds> SurveyRemote(Store& store, Remote& remote, Survey& survey);

}  // namespace docex
