// Warns of a pushed stored blob at a path without the filter.
#pragma once

#include "hooks/push_command.h"
#include "hooks/survey.h"

namespace docex {

// Nothing is lost by this, but a checkout would show the blob and not the file.
Status WarnOfUntracked(Store& store, const RefUpdate& update, const Survey& survey);

}  // namespace docex
