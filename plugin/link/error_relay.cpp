#include "plugin/link/error_relay.h"

#include <unistd.h>

namespace docex::link {
namespace {

constexpr size_t kMostHeld = size_t{1} << 16;

// dash writes "sh: 1: " apart from the rest of its complaint.
bool MayReportNoDocex(std::string_view text) {
  return text.find("docex") != std::string_view::npos || text.ends_with("sh: 1: ");
}

void Show(std::string_view text) {
  static_cast<void>(WriteAll(STDERR_FILENO, AsBytes(text), "standard error"));
}

}  // namespace

Status ErrorRelay::Start() {
  return pump_.Start(errors_.get(), [this](ByteView piece) {
    Pass(AsText(piece));
    return Status();
  });
}

void ErrorRelay::Release() {
  const std::lock_guard lock(mutex_);
  holding_ = false;
  Show(std::exchange(held_, {}));
}

void ErrorRelay::Pass(std::string_view text) {
  const std::lock_guard lock(mutex_);
  const bool suspect = !held_.empty() || MayReportNoDocex(text);
  if (holding_ && suspect && held_.size() < kMostHeld) {
    held_ += text;
  } else {
    Show(text);
  }
}

}  // namespace docex::link
