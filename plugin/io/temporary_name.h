// Names for a file on its way to its destination.
#pragma once

#include "plugin/os/descriptor.h"

namespace docex {

// A path in `directory`, which ends in a slash, that no other process or call is given.
std::string TemporaryName(const std::string& directory);

// Creates the file at a TemporaryName. It stays locked, and so safe from RemoveAbandoned, for as
// long as it is open.
Descriptor CreateLocked(const std::string& path);

// Removes what killed processes left at such names. A process searches each folder only once.
void RemoveAbandoned(const std::string& directory);

}  // namespace docex
