// The custom transfer agent that Git LFS runs.
#pragma once

#include "docex/result.h"

namespace docex::lfs {

// Answers Git LFS's lines of JSON on standard input and output, until it says "terminate".
Status RunAgent();

}  // namespace docex::lfs
