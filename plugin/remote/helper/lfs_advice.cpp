#include "plugin/remote/helper/lfs_advice.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/git/command.h"
#include "plugin/git/quick_history.h"
#include "plugin/io/directory.h"

namespace docex::remote {
namespace {

constexpr std::chrono::seconds kLongestIndexing{30};

bool NamesLfs(std::string_view attributes) {
  return attributes.find("filter=lfs") != std::string_view::npos;
}

bool NamesAServer(std::string_view lfsconfig) {
  return lfsconfig.find("url") != std::string_view::npos;
}

bool HoldsLfsObjects() {
  const Result<std::string> common = Git().RunForLine({"rev-parse", "--git-common-dir"});
  return common.ok() && !ListDirectory(*common + "/lfs/objects").empty();
}

bool HasEndpoint(const std::string& remote, const GitConfig& config) {
  const Words keys{"lfs.url", "lfs.pushurl", "lfs.standalonetransferagent",
                   fmt::format("remote.{}.lfsurl", remote),
                   fmt::format("remote.{}.lfspushurl", remote)};
  return std::ranges::any_of(keys, [&](const auto& key) { return !config.Get(key).empty(); });
}

}  // namespace

LfsAdvice::LfsAdvice(std::string remote, const GitConfig& config)
    : remote_(std::move(remote)),
      may_apply_(!config.Get("filter.lfs.clean").empty() && !HasEndpoint(remote_, config)) {}

void LfsAdvice::GiveIfInUse(bool far_end_has_docex) const {
  // Git runs us at the top of the work tree.
  if (may_apply_ && !NamesAServer(ReadText(".lfsconfig")) &&
      (NamesLfs(ReadText(".gitattributes")) || HoldsLfsObjects())) {
    Give(far_end_has_docex);
  }
}

void LfsAdvice::GiveIfCommitUses(const std::string& commit) const {
  if (!may_apply_ || commit.empty()) return;
  // Git closes our output once it has stored the pack, and waits for us before it checks out.
  os::AwaitHangUp(kStandardOutput, kLongestIndexing);
  const auto read = [&](std::string_view path) {
    const Result<std::string> text =
        PlainObjectsGit().Run({"cat-file", "blob", fmt::format("{}:{}", commit, path)});
    return text.ok() ? *text : "";
  };
  if (NamesLfs(read(".gitattributes")) && !NamesAServer(read(".lfsconfig"))) Give(true);
}

void LfsAdvice::Give(bool far_end_has_docex) const {
  const std::string agent = fmt::format("run `git docex lfs enable {}`, or ",
                                        remote_.starts_with(kHelperPrefix) ? "REMOTE" : remote_);
  Tell(fmt::format("Git LFS cannot use a URL that begins with {}; {}drop that prefix",
                   kHelperPrefix, far_end_has_docex ? agent : ""));
}

}  // namespace docex::remote
