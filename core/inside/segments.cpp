// The segments go in waves, so that only one wave's results are in memory at a time.
#include "core/inside/segments.h"

#include <memory>

#include "core/base/parallel.h"

namespace docex::inside {
namespace {

constexpr uint64_t kWaveSize = 24 << 20;
// Bounds the number of segments in a wave.
constexpr uint64_t kLeastWeight = 4 << 10;
// Predicting is about so many times slower than the passes that WorkersFor has in mind.
constexpr uint64_t kSlowness = 32;

// Segments of one stream that one thread takes in turn: just one, unless the model is sequential.
struct Task {
  size_t stream;
  size_t first;
  size_t count = 0;
  // For a sequential stream of several segments, which may go on into the next wave.
  std::shared_ptr<deflate::Predictor> predictor;
  std::vector<Result<Bytes>> results;
};

class Waves {
 public:
  explicit Waves(std::span<const SegmentedStream> streams) : streams_(streams) {}

  // The next wave's tasks, and their plain bytes. None at the end.
  std::vector<Task> Next(uint64_t& size) {
    std::vector<Task> tasks;
    for (uint64_t weight = 0; stream_ < streams_.size() && weight < kWaveSize;) {
      const SegmentedStream& stream = streams_[stream_];
      if (segment_ == 0) {
        const bool carries = stream.model.sequential() && stream.starts.size() > 1;
        carried_ = carries ? std::make_shared<deflate::Predictor>() : nullptr;
      }
      if (tasks.empty() || segment_ == 0 || !carried_)
        tasks.push_back({stream_, segment_, 0, carried_});
      ++tasks.back().count;
      const uint64_t begin = stream.starts[segment_++];
      const bool last = segment_ == stream.starts.size();
      const uint64_t end = last ? stream.plain.size() : stream.starts[segment_];
      size += end - begin;
      // A carried predictor takes as much memory as a long segment's result.
      weight += std::max(end - begin, carried_ ? kWaveSize / 32 : kLeastWeight);
      if (last) {
        ++stream_;
        segment_ = 0;
      }
    }
    return tasks;
  }

 private:
  std::span<const SegmentedStream> streams_;
  size_t stream_ = 0;
  size_t segment_ = 0;
  std::shared_ptr<deflate::Predictor> carried_;
};

void Run(Task& task, const SegmentedStream& stream, deflate::Predictor& spare,
         const SegmentWork& work) {
  deflate::Predictor& predictor = task.predictor ? *task.predictor : spare;
  for (size_t segment = task.first; segment < task.first + task.count; ++segment) {
    if (task.predictor && segment > 0) {
      predictor.Continue();
    } else {
      predictor.Start(stream.model, stream.plain, stream.starts[segment]);
    }
    if (!task.results.emplace_back(work(task.stream, segment, predictor)).ok()) return;
  }
}

}  // namespace

Status ForEachSegment(std::span<const SegmentedStream> streams, const SegmentWork& work,
                      const SegmentTaker& take, const Progress& progress) {
  uint64_t total = 0;
  for (const SegmentedStream& stream : streams) total += stream.plain.size();
  std::vector<deflate::Predictor> predictors(WorkersFor(total * kSlowness));
  Waves waves(streams);
  uint64_t done = 0;
  for (std::vector<Task> tasks; !(tasks = waves.Next(done)).empty(); tasks.clear()) {
    ForEachTask(tasks.size(), predictors.size(), [&](unsigned worker, size_t i) {
      Run(tasks[i], streams[tasks[i].stream], predictors[worker], work);
    });
    for (const Task& task : tasks) {
      for (size_t i = 0; i < task.results.size(); ++i) {
        DOCEX_TRY(task.results[i]);
        DOCEX_TRY(take(task.stream, task.first + i, *task.results[i]));
      }
    }
    if (progress && total > 0) progress(static_cast<double>(done) / total);
  }
  return {};
}

}  // namespace docex::inside
