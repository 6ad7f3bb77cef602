// Runs a test once with each kernel that this processor has.
#pragma once

#include <gtest/gtest.h>

#include "core/fast/hash/kernels.h"

namespace docex::test {

// The fastest comes last, and so stays in use.
template <typename Test>
void WithEveryKernel(const Test& test) {
  for (const fast::Kernel& kernel : fast::SupportedKernels()) {
    SCOPED_TRACE(kernel.name);
    fast::UseKernel(kernel);
    test();
  }
}

}  // namespace docex::test
