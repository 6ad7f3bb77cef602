// The commands of `git docex`.
#pragma once

#include "plugin/cli/command.h"

namespace docex {

Command InstallCommand();
Command UninstallCommand();
Command TrackCommand();
Command UntrackCommand();
Command StatusCommand();
Command LsFilesCommand();
Command CheckoutCommand();
Command CatCommand();
Command DetachCommand();
Command MigrateCommand();
Command SealCommand();
Command CheckCommand();
Command FsckCommand();
Command PushCommand();
Command PruneCommand();
Command EnvCommand();
Command LfsCommand();

// git runs these.
Command FilterProcessCommand();
Command TextconvCommand();
Command MergeDriverCommand();
Command PrePushCommand();

}  // namespace docex
