#include "plugin/filter/diff_driver.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/cli/units.h"

namespace docex {
namespace {

// git's own rules for what it compares as text.
constexpr size_t kSniffedBytes = 8000;
constexpr size_t kMaxTextSize = size_t{1023} << 20;

}  // namespace

bool IsText(ByteView file) {
  return file.size() <= kMaxTextSize &&
         AsText(file).substr(0, kSniffedBytes).find('\0') == std::string_view::npos;
}

Status ShowForDiff(ByteView file, const Sink& out) {
  if (IsText(file)) return out(file);
  return out(AsBytes(fmt::format("binary file of {}, SHA-256 {}\n",
                                 FormatCount(file.size(), "byte"), ToHex(Sha256(file)))));
}

}  // namespace docex
