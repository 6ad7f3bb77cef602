#include "plugin/git_docex/setup/settings.h"

#include "hooks/install/own_program.h"
#include "plugin/git_docex/start.h"

namespace docex {

std::vector<std::pair<std::string, std::string>> DriverSettings() {
  const std::string find = FindOwnProgram();
  const std::string run = R"(exec "$docex")";
  std::string find_for_merge;
  for (const char c : find) find_for_merge.append(c == '%' ? 2 : 1, c);
  return {
      {kFilterKey, find + run + " filter-process"},
      // Without it git takes a failure for "store the file as it is".
      {"filter.docex.required", "true"},
      {"diff.docex.textconv", find + run + " textconv --"},
      {"merge.docex.name", "docex: merge by content"},
      // The labels are no arguments, since an older docex that shares this setting would refuse
      // those.
      {"merge.docex.driver", find_for_merge +
                                 "export DOCEX_BASE=%S DOCEX_OURS=%X DOCEX_THEIRS=%Y; " + run +
                                 " merge-driver -- %O %A %B %L %P"},
      // git turns to these where PATH has no program of the name: for the hook, and the helper.
      {"alias.docex", "!" + find + R"(cd "./$GIT_PREFIX" && )" + run},
      {"alias.remote-docex", "!" + FindOwnProgram("git-remote-docex") + run},
      // After `git docex push --rebuild`, a local branch may need what that branch used to hold.
      {"gc.refs/remotes/*/docex-bases.reflogExpire", "never"},
      {"gc.refs/remotes/*/docex-bases.reflogExpireUnreachable", "never"},
  };
}

}  // namespace docex
