// Copies from a descriptor to a sink, on a thread of its own.
#pragma once

#include <thread>

#include "plugin/os/descriptor.h"

namespace docex {

class Pump {
 public:
  Pump() = default;
  Pump(const Pump&) = delete;
  ~Pump() { Stop(); }

  // Copies until the input ends, either side fails, or Stop; then calls `at_end`, if given. `fd`
  // must stay open until then.
  Status Start(int fd, Sink out, std::function<void()> at_end = {});
  // Lets it copy what has already arrived, and waits for it to end.
  void Stop();

 private:
  void Copy(const Sink& out);

  os::StoppableReader reader_;
  std::thread thread_;
};

}  // namespace docex
