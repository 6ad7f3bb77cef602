// `git docex migrate undo`.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex::migrate {

Status RunUndo(VersionStore& store);

}  // namespace docex::migrate
