// Cuts the ranges into tasks for the threads. Each rolls the hash over a batch of positions, and
// then looks the batch up in the targets (targets.h).
#include "core/fast/match/scan.h"

#include <algorithm>
#include <memory>

#include "core/base/parallel.h"

namespace docex::fast {
namespace {

// Positions rolled at a time: few enough to stay in the cache, and enough to be worth starting the
// lanes for.
constexpr uint64_t kMinBatch = uint64_t{1} << 15;
constexpr uint64_t kMaxBatch = uint64_t{1} << 20;
constexpr uint64_t kMinTask = uint64_t{1} << 19;

// The hashes of the windows from one position on, a batch at a time.
class HashStream {
 public:
  HashStream(const Roller& roller, const uint8_t* start, size_t batch)
      : roller_(roller), data_(start), hashes_(new uint32_t[batch + 1]) {}

  std::span<const uint32_t> Next(size_t count) {
    if (last_ == 0) {
      roller_.Roll(data_, {&hashes_[1], count});
    } else {
      hashes_[0] = hashes_[last_];
      roller_.Continue(data_ - 1, {&hashes_[0], count + 1});
    }
    data_ += count;
    last_ = count;
    return {&hashes_[1], count};
  }

 private:
  const Roller& roller_;
  const uint8_t* data_;
  std::unique_ptr<uint32_t[]> hashes_;
  size_t last_ = 0;
};

// Positions at which windows start. Those before `pairs_end` also start a pair.
struct Task {
  Range starts;
  uint64_t pairs_end;
};

struct ScanWorker {
  Targets::Sightings singles;
  Targets::Sightings pairs;
};

// Small windows: each batch is rolled one window further, for the pairs' second halves.
void ScanOverlapping(ByteView old, const Task& task, const Roller& roller, uint64_t batch,
                     bool singly, ScanWorker& worker) {
  const uint64_t size = roller.window();
  const std::unique_ptr<uint32_t[]> hashes(new uint32_t[batch + size]);
  for (uint64_t at = task.starts.begin; at < task.starts.end; at += batch) {
    const uint64_t count = std::min(batch, task.starts.end - at);
    const uint64_t paired = std::min(count, task.pairs_end - std::min(task.pairs_end, at));
    roller.Roll(&old[at], {hashes.get(), paired > 0 ? std::max(count, paired + size) : count});
    if (singly) worker.singles.Probe(at, {hashes.get(), count}, hashes.get());
    if (paired > 0) worker.pairs.Probe(at, {hashes.get(), paired}, &hashes[size]);
  }
}

// Large windows: the second halves are rolled apart, to keep memory small.
void ScanApart(ByteView old, const Task& task, const Roller& roller, uint64_t batch, bool singly,
               ScanWorker& worker) {
  HashStream firsts(roller, &old[task.starts.begin], batch);
  HashStream seconds(roller, &old[task.starts.begin] + roller.window(), batch);
  for (uint64_t at = task.starts.begin; at < task.starts.end; at += batch) {
    const std::span<const uint32_t> hashes = firsts.Next(std::min(batch, task.starts.end - at));
    if (singly) worker.singles.Probe(at, hashes, hashes.data());
    if (at >= task.pairs_end) continue;
    const uint64_t paired = std::min<uint64_t>(hashes.size(), task.pairs_end - at);
    worker.pairs.Probe(at, hashes.first(paired), seconds.Next(paired).data());
  }
}

}  // namespace

Hits Scan(ByteView old, std::span<const Range> ranges, const Roller& roller,
          std::span<const Targets::Target> singles, std::span<const Targets::Target> pairs) {
  Hits hits;
  hits.singles.resize(singles.size());
  hits.pairs.resize(pairs.size());
  if (singles.empty() && pairs.empty()) return hits;
  const uint64_t size = roller.window();
  const uint64_t task_size = std::max(kMinTask, 8 * size);
  std::vector<Task> tasks;
  for (const Range& range : ranges) {
    if (range.size() < size) continue;
    const uint64_t end = range.end - size + 1;
    const uint64_t pairs_end = pairs.empty() ? 0 : end - std::min(end, size);
    for (uint64_t at = range.begin; at < end; at += task_size) {
      tasks.push_back({{at, std::min(end, at + task_size)}, pairs_end});
    }
  }

  const Targets single_targets(singles);
  const Targets pair_targets(pairs);
  std::vector<ScanWorker> workers(
      WorkersFor(TotalSize(ranges)),
      {Targets::Sightings(single_targets), Targets::Sightings(pair_targets)});
  ForEachTask(tasks.size(), workers.size(), [&](unsigned worker, size_t number) {
    const Task& task = tasks[number];
    const uint64_t batch = std::min(task.starts.size(), std::clamp(8 * size, kMinBatch, kMaxBatch));
    const auto scan = size <= kMaxBatch / 2 ? ScanOverlapping : ScanApart;
    scan(old, task, roller, batch, !singles.empty(), workers[worker]);
  });
  for (const ScanWorker& worker : workers) {
    worker.singles.Report(hits.singles);
    worker.pairs.Report(hits.pairs);
  }
  return hits;
}

}  // namespace docex::fast
