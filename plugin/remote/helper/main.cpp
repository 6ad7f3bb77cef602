#include "plugin/cli/program.h"
#include "plugin/os/self.h"
#include "plugin/remote/helper/session.h"

int main(int argc, char** argv) {
  std::string remote;
  std::string url;
  const docex::Command program{
      .name = "git-remote-docex",
      .summary =
          "The remote helper that git runs for docex:: URLs; large blobs travel as summaries",
      .options = {{"REMOTE", &remote, "The remote's name", "", true},
                  {"URL", &url, "What follows docex::", "", true}},
      .details = R"(The far end needs docex too; without it, git works as usual.

Examples:
  git clone docex::ssh://host/srv/project.git
  git remote set-url origin docex::host:project.git)",
      .run = [&] { return docex::remote::RunHelper(remote, url); }};
  return docex::RunProgram(program, docex::os::Begin(argc, argv));
}
