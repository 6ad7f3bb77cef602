#include "plugin/cli/program.h"
#include "plugin/os/self.h"
#include "plugin/tool/commands.h"

int main(int argc, char** argv) {
  const docex::Command program{
      .name = "docex",
      .summary =
          "Update a file or a folder from a small summary, made without seeing the old version",
      .details = R"(Examples:
  docex summarize new.bin --edits 100 -o update.dx
  docex apply old.bin update.dx -o new.bin

Exit codes: 0 done; 1 I/O and other failures; 2 usage; 3 the old file is too far off;
4 the summary is damaged or from a newer version.)",
      .subcommands = {
          docex::SummarizeCommand(),
          docex::ApplyCommand(),
          docex::InspectCommand(),
          docex::DiffCommand(),
          docex::PublishCommand(),
          docex::PullCommand(),
          docex::SyncCommand(),
          docex::ServeCommand(),
          docex::EncodeCommand(),
          docex::DecodeCommand(),
      }};
  return docex::RunProgram(program, docex::os::Begin(argc, argv));
}
