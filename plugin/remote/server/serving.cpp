#include "plugin/remote/server/serving.h"

#include <fmt/core.h>

#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/remote/advertisement.h"

namespace docex::remote {

Result<std::string> FindGitDirectory(const std::string& path) {
  const std::string stem = path.substr(0, path.find_last_not_of('/') + 1);
  for (const char* suffix : {"/.git", "", ".git/.git", ".git"}) {
    std::string candidate = (os::IsAbsolute(path) ? "" : "./") + stem + suffix;
    // A regular file names the directory, as in a linked worktree.
    if (os::InfoOf(candidate).is_file() || os::InfoOf(candidate + "/HEAD").exists()) {
      return candidate;
    }
  }
  return Error{Fault::kIo, fmt::format("'{}' does not appear to be a git repository", path)};
}

Git GitIn(const std::string& git_directory) {
  return PlainObjectsGit({.environment = {{"GIT_DIR", git_directory}}});
}

ObjectList VisibleTips(const std::string& git_directory) {
  const Git git(Invocation{.environment = {{"GIT_PROTOCOL", std::nullopt}}});
  const Result<std::string> packets = git.Run({"upload-pack", "--advertise-refs", git_directory});
  if (!packets.ok()) return {};
  StreamReader reader(AsBytes(*packets), "git upload-pack");
  const Result<Advertisement> advertisement = ReadAdvertisement(reader);
  if (!advertisement.ok()) return {};
  ObjectList tips;
  for (const Advertisement::Ref& ref : advertisement->refs) tips.push_back(ref.id);
  return tips;
}

void RelayOutput(Process& service, link::Link& link) {
  const Sink forward = [&link](ByteView piece) { return link.WriteStream(piece); };
  static_cast<void>(ReadAll(service.output().get(), forward, "git"));
  service.output().Close();
}

}  // namespace docex::remote
