// Runs a test once with each kernel that this processor has.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>

#include "core/fast/hash/kernels.h"
#include "core/paper/field.h"
#include "core/tailored/model/model.h"

namespace docex::test {

// The kernels of the default engine, of the paper and of the model advance side by side, as each
// kind works alone. The fastest come last, and so stay in use.
template <typename Test>
void WithEveryKernel(const Test& test) {
  const auto& hashing = fast::SupportedKernels();
  const auto& fields = paper::FieldKernels();
  const auto& models = tailored::ModelKernels();
  for (size_t i = 0; i < std::max({hashing.size(), fields.size(), models.size()}); ++i) {
    const fast::Kernel& kernel = hashing[std::min(i, hashing.size() - 1)];
    const paper::FieldKernel& field = fields[std::min(i, fields.size() - 1)];
    SCOPED_TRACE(std::string(kernel.name) + " and " + std::string(field.name));
    fast::UseKernel(kernel);
    paper::UseFieldKernel(field);
    tailored::UseModelKernel(models[std::min(i, models.size() - 1)]);
    test();
  }
}

}  // namespace docex::test
