// Pins the sizes of summaries for fixed inputs, so that growth, or drift in the format or the
// matching rules, shows in a diff. Set DOCEX_UPDATE_SIZES=1 to rewrite the list.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "docex/summary.h"
#include "tests/support/changes.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

std::string Row(std::string_view name, std::string_view sizing, ByteView file,
                const SummaryOptions& options) {
  return fmt::format("{:<24}{:<20}{:>8}\n", name, sizing, Summarize(file, options)->size());
}

std::string MeasureSizes() {
  std::string rows;
  for (const auto& [name, old, file, fair_cost] : test::TypicalChanges()) {
    // Left out: sizes that are only zstd's, which differ between its versions.
    if (fair_cost > 100'000) continue;
    rows += Row(name, "against", file, {.against = {old}, .compatible = Release::k1_1});
    rows += Row(name, "tailored", file, {.against = {old}});
  }
  const Bytes old = test::MakeFile(test::Content::kRandom, 16 << 20, 1);
  for (const uint64_t edits : {1, 10, 1000}) {
    const Bytes file = test::Edit(old, edits, edits);
    const std::string name = fmt::format("16 MiB, {} edits", edits);
    rows += Row(name, "against", file, {.against = {old}, .compatible = Release::k1_1});
    rows += Row(name, "tailored", file, {.against = {old}});
    rows += Row(name, "edits", file, {.edits = edits});
  }
  return rows;
}

TEST(Sizes, AreAsRecorded) {
  const std::string measured = MeasureSizes();
  if (std::getenv("DOCEX_UPDATE_SIZES") != nullptr) std::ofstream(DOCEX_SIZES_FILE) << measured;
  std::stringstream recorded;
  recorded << std::ifstream(DOCEX_SIZES_FILE).rdbuf();
  EXPECT_EQ(measured, recorded.str());
}

}  // namespace
}  // namespace docex
