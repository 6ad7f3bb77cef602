#include "plugin/cli/progress_bar.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "plugin/os/descriptor.h"

namespace docex {
namespace {

constexpr std::chrono::milliseconds kFirstDraw(300);
constexpr std::chrono::milliseconds kRedraw(100);
constexpr int kWidth = 30;

}  // namespace

ProgressBar::ProgressBar(std::string label)
    : label_(std::move(label)),
      on_terminal_(os::IsTerminal(kStandardError)),
      next_draw_(std::chrono::steady_clock::now() + kFirstDraw) {}

void ProgressBar::Show(double done) {
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_draw_) return;
  next_draw_ = now + kRedraw;
  shown_ = true;
  done = std::clamp(done, 0.0, 1.0);
  const std::string filled(static_cast<size_t>(done * kWidth), '#');
  std::fputs(fmt::format("\r{} [{:<{}}] {:3.0f}%", label_, filled, kWidth, 100 * done).c_str(),
             stderr);
}

void ProgressBar::Erase() {
  if (shown_) std::fputs("\r\033[K", stderr);
  shown_ = false;
}

}  // namespace docex
