// The commands of the `docex` program. Each has a file of its own.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

Command SummarizeCommand();
Command ApplyCommand();
Command InspectCommand();
Command DiffCommand();
Command PublishCommand();
Command PullCommand();
Command SyncCommand();
Command ServeCommand();
Command EncodeCommand();
Command DecodeCommand();

}  // namespace docex
