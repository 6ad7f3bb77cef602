// Passes on the far end's standard error.
#pragma once

#include <mutex>

#include "plugin/io/pump.h"

namespace docex::link {

// Until Release it holds back what comes from the first mention of "docex" on, which is how a shell
// or a git host says that there is none. Banners and prompts, which people may have to act on, pass
// at once.
class ErrorRelay {
 public:
  explicit ErrorRelay(Descriptor errors) : errors_(std::move(errors)) {}

  Status Start();
  void Release();
  // Does not wait for the end of the input, which ssh's control master may keep open.
  void Stop() { pump_.Stop(); }
  // Call after Stop.
  const std::string& held() const { return held_; }

 private:
  void Pass(std::string_view text);

  Descriptor errors_;
  std::mutex mutex_;
  bool holding_ = true;
  std::string held_;
  Pump pump_;
};

}  // namespace docex::link
