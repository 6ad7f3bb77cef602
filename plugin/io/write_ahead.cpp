// A guess that cannot be written is no failure: the final write reports whatever is wrong.
#include "plugin/io/write_ahead.h"

#include <algorithm>

#include "plugin/os/file.h"

namespace docex {
namespace {

// Stop waits for one such write at most.
constexpr size_t kStep = size_t{2} << 20;

}  // namespace

WriteAhead::WriteAhead(int fd) : fd_(fd) {
  try {
    thread_ = std::thread([this] { WriteUntilStopped(); });
  } catch (const std::system_error&) {
    stopped_ = true;
  }
}

void WriteAhead::Guess(uint64_t position, ByteView bytes) {
  const std::lock_guard lock(mutex_);
  for (size_t at = 0; at < bytes.size() && !stopped_; at += kStep) {
    queue_.emplace_back(position + at, bytes.subspan(at, std::min(kStep, bytes.size() - at)));
  }
  changed_.notify_one();
}

void WriteAhead::Stop() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

bool WriteAhead::Holds(uint64_t position, ByteView bytes) {
  const auto range = written_.upper_bound(position);
  if (range == written_.end() || range->second > position) return false;
  read_back_.resize(bytes.size());
  return os::ReadAt(fd_, position, read_back_) == bytes.size() &&
         AsText(read_back_) == AsText(bytes);
}

void WriteAhead::WriteUntilStopped() {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return stopped_ || !queue_.empty(); });
    if (stopped_) return;
    const auto [position, bytes] = queue_.front();
    queue_.pop_front();
    lock.unlock();
    if (!os::WriteAt(fd_, position, bytes)) return;
    os::StartWriteBack(fd_, position, bytes.size());
    written_[position + bytes.size()] = position;
  }
}

}  // namespace docex
