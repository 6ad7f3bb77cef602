// Dividing one progress report among the stages of a job.
#pragma once

#include "docex/bytes.h"

namespace docex {

// Reports a stage that takes `progress` from `from` to `to`. Never empty.
inline Progress Stage(const Progress& progress, double from, double to) {
  return [progress, from, to](double done) {
    if (progress) progress(from + (to - from) * done);
  };
}

}  // namespace docex
