// Gets a disk started on a file whose bytes are still being worked out.
//
// A decoder finds most of the new file early, but can write it in order only at the end, and the
// disk would be idle until then. So a thread writes those early pieces to their places as guesses.
// Nothing relies on a guess: the final bytes are compared with the file, and written if they
// differ.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "docex/bytes.h"

namespace docex {

class WriteAhead {
 public:
  // `fd` must be open for reading and writing, and outlive this.
  explicit WriteAhead(int fd);
  WriteAhead(const WriteAhead&) = delete;
  ~WriteAhead() { Stop(); }

  // `bytes` must stay valid until Stop.
  void Guess(uint64_t position, ByteView bytes);
  // Drops the guesses that have not been written yet, and takes no more.
  void Stop();
  // After Stop: whether a guess has already put `bytes` at `position`.
  bool Holds(uint64_t position, ByteView bytes);

 private:
  void WriteUntilStopped();

  const int fd_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::pair<uint64_t, ByteView>> queue_;
  bool stopped_ = false;
  std::map<uint64_t, uint64_t> written_;  // Each range's start, by its end.
  Bytes read_back_;
  std::thread thread_;
};

}  // namespace docex
