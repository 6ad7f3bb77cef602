// Dividing one progress report among the stages of a job, so that each stage can count from 0 to 1.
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
