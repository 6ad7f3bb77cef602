// Spreading work over the processor's cores. Threads are started for one pass and then joined;
// there is no pool. No result may depend on how many there are.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <future>
#include <thread>
#include <vector>

namespace docex {

// How many threads are worth starting for a quick pass over `bytes`.
inline unsigned WorkersFor(uint64_t bytes) {
  constexpr uint64_t kBytesPerWorker = 1 << 20;
  // More would wait for the digest, or for memory.
  constexpr unsigned kMaxWorkers = 4;
  if (bytes < 2 * kBytesPerWorker) return 1;
  static const unsigned cores = std::clamp(std::thread::hardware_concurrency(), 1U, kMaxWorkers);
  return static_cast<unsigned>(std::min<uint64_t>(cores, bytes / kBytesPerWorker));
}

// Starts `work` on a thread of its own, or leaves it for get() if `threaded` is false or no thread
// is to be had.
template <typename Work>
auto Start(bool threaded, Work work) {
  return std::async(threaded ? std::launch::async | std::launch::deferred : std::launch::deferred,
                    std::move(work));
}

// Calls run(worker, task) for each task below `tasks`. Worker 0 is the caller's thread.
template <typename Run>
void ForEachTask(size_t tasks, unsigned workers, const Run& run) {
  std::atomic<size_t> next = 0;
  const auto work = [&](unsigned worker) {
    for (size_t task; (task = next++) < tasks;) run(worker, task);
  };
  std::vector<std::future<void>> others;
  for (unsigned worker = 1; worker < std::min<size_t>(workers, tasks); ++worker) {
    others.push_back(Start(true, [&work, worker] { work(worker); }));
  }
  work(0);
  for (std::future<void>& other : others) other.get();
}

// Calls run(i) for each i below `count`, on as many threads as a pass over `bytes` is worth.
template <typename Run>
void ForEachIndex(size_t count, uint64_t bytes, const Run& run) {
  // Many small tasks would all fight over the counter.
  const size_t stride = 1 + count / 256;
  ForEachTask((count + stride - 1) / stride, WorkersFor(bytes), [&](unsigned, size_t task) {
    for (size_t i = task * stride; i < std::min(count, (task + 1) * stride); ++i) run(i);
  });
}

}  // namespace docex
