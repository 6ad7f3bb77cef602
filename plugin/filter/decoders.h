// Rebuilds the files of a checkout on all cores, a little ahead of git's requests for them.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "plugin/filter/store/version_store.h"

namespace docex {

class Decoders {
 public:
  struct Job {
    ObjectId blob;
    uint64_t file_size = 0;
  };

  // Starts on the jobs, in the order of their paths, which is the one that git asks in.
  Decoders(const std::map<std::string, Job>& jobs, const std::shared_ptr<RecentVersions>& recent);
  Decoders(const Decoders&) = delete;
  ~Decoders();

  // Waits for the file, which has been checked against its digest. Nothing if no thread has started
  // on it, or if that failed: the caller then rebuilds it, and so learns the reason.
  std::optional<Input> Take(const std::string& path);

 private:
  enum class State { kWaiting, kRunning, kDone };
  struct Slot {
    Job job;
    State state = State::kWaiting;
    std::optional<Input> file;
  };

  void Work(VersionStore& store);
  bool HasRoomForNext() const;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, Slot> slots_;
  std::map<std::string, Slot>::iterator next_;
  // Of the files that are started and not yet taken.
  size_t files_ahead_ = 0;
  uint64_t bytes_ahead_ = 0;
  size_t max_files_ahead_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace docex
