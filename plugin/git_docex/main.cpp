#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/git/running_command.h"
#include "plugin/git/stand_in.h"
#include "plugin/git_docex/commands.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace {

void RequireGitFor(docex::Command& command) {
  for (docex::Command& each : command.subcommands) RequireGitFor(each);
  // That one runs for every file of a diff, and needs no git.
  if (!command.run || command.name == "textconv") return;
  command.run = [run = std::move(command.run)] {
    const docex::Status recent = docex::RequireRecentGit();
    return recent.ok() ? run() : recent;
  };
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<std::string> words = docex::os::Begin(argc, argv);
  if (const std::optional<int> code = docex::ActAsStandIn(words)) return *code;
  // Or a pattern would not match the name that git has for the file.
  if (docex::os::MayDecomposeNames())
    std::ranges::transform(words, words.begin(), docex::AsGitReads);
  docex::Command program{
      .name = "git docex",
      .summary = "Store, push and pull each change to a large file as a small summary",
      .details = R"(Example:
  git docex install
  git docex track '*.bin'
  git add .gitattributes model.bin
  git commit -m 'Add the model' && git push

`git docex COMMAND -h` describes a command.)",
      .subcommands = {
          docex::InstallCommand(),  docex::UninstallCommand(),   docex::TrackCommand(),
          docex::UntrackCommand(),  docex::StatusCommand(),      docex::LsFilesCommand(),
          docex::CheckoutCommand(), docex::CatCommand(),         docex::DetachCommand(),
          docex::MigrateCommand(),  docex::SealCommand(),        docex::CheckCommand(),
          docex::FsckCommand(),     docex::PushCommand(),        docex::PruneCommand(),
          docex::EnvCommand(),      docex::LfsCommand(),         docex::FilterProcessCommand(),
          docex::TextconvCommand(), docex::MergeDriverCommand(), docex::PrePushCommand(),
      }};
  RequireGitFor(program);
  return docex::RunProgram(program, words);
}
