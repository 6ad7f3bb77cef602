#include "plugin/link/error_relay.h"

#include <chrono>

namespace docex::link {
namespace {

constexpr size_t kMostHeld = size_t{1} << 16;
constexpr std::chrono::milliseconds kLongestHold{1500};

// ssh says this once only, so the connection that replaces a failed one would not repeat it.
constexpr std::string_view kNewHostKey = "Warning: Permanently added";

void Show(std::string_view text) {
  static_cast<void>(WriteAll(kStandardError, AsBytes(text), "standard error"));
}

}  // namespace

Status ErrorRelay::Start() {
  timer_ = std::thread([this] { ShowWhatWaits(); });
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

void ErrorRelay::Stop() {
  pump_.Stop();
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  changed_.notify_one();
  if (timer_.joinable()) timer_.join();
}

void ErrorRelay::Pass(std::string_view text) {
  const std::lock_guard lock(mutex_);
  held_ += text;
  if (!holding_ || held_.size() > kMostHeld || text.starts_with(kNewHostKey)) {
    Show(std::exchange(held_, {}));
  } else {
    changed_.notify_one();
  }
}

void ErrorRelay::ShowWhatWaits() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return stopped_ || !held_.empty(); });
    if (changed_.wait_for(lock, kLongestHold, [this] { return stopped_; })) return;
    Show(std::exchange(held_, {}));
  }
}

}  // namespace docex::link
