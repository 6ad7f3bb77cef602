// A progress bar on standard error.
#pragma once

#include <chrono>
#include <string>

#include "docex/bytes.h"

namespace docex {

// Shows only on a terminal, and only once the work has proved long. Erases itself when dropped.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ProgressBar(const ProgressBar&) = delete;
  ~ProgressBar() { Erase(); }

  // Valid while the bar lives.
  Progress callback() {
    return [this](double done) { Show(done); };
  }
  void Erase();

 private:
  void Show(double done);

  std::string label_;
  bool on_terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace docex
