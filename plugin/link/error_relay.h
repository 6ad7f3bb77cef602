// Passes on the far end's standard error.
#pragma once

#include <condition_variable>
#include <mutex>

#include "plugin/io/pump.h"

namespace docex::link {

// Each host has its own way of saying that it will not run docex, often in several alarming lines.
// So until Release, this holds back what comes. If the far end then neither greets nor hangs up,
// the text may be something that people have to act on, such as a link for logging in, and is
// shown.
class ErrorRelay {
 public:
  explicit ErrorRelay(Descriptor errors) : errors_(std::move(errors)) {}
  ~ErrorRelay() { Stop(); }

  Status Start();
  void Release();
  // Does not wait for the end of the input, which ssh's control master may keep open.
  void Stop();
  // Call after Stop.
  const std::string& held() const { return held_; }

 private:
  void Pass(std::string_view text);
  void ShowWhatWaits();

  Descriptor errors_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool holding_ = true;
  bool stopped_ = false;
  std::string held_;
  std::thread timer_;
  Pump pump_;
};

}  // namespace docex::link
