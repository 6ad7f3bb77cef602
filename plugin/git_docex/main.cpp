#include "plugin/cli/program.h"
#include "plugin/git_docex/commands.h"

int main(int argc, char** argv) {
  const docex::Command program{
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
  return docex::RunProgram(program, argc, argv);
}
