// Hands a file's bytes from the thread that makes them to the thread that digests them.
#include "core/base/digest_pipe.h"

#include <condition_variable>
#include <cstring>
#include <mutex>

#include "core/base/parallel.h"

namespace docex {
namespace {

constexpr size_t kBufferSize = size_t{1} << 19;
constexpr size_t kBuffers = 8;

// A ring of buffers: the caller fills and writes each one while a thread digests those before it.
class DigestPipe {
 public:
  DigestPipe(uint64_t size, const Sink& out)
      : out_(out), capacity_(std::clamp<uint64_t>(size, 1, kBufferSize)) {
    if (WorkersFor(size) > 1) {
      digesting_ = Start(true, [this] { DigestUntilClosed(); });
      threaded_ = digesting_.wait_for(std::chrono::seconds(0)) != std::future_status::deferred;
    }
  }
  DigestPipe(const DigestPipe&) = delete;
  ~DigestPipe() { Close(); }

  Status Write(ByteView piece) {
    while (!piece.empty()) {
      Bytes& buffer = buffers_[filled_ % kBuffers];
      buffer.reserve(capacity_);
      const size_t taken = std::min(piece.size(), capacity_ - buffer.size());
      buffer.insert(buffer.end(), piece.begin(), piece.begin() + taken);
      piece = piece.subspan(taken);
      if (buffer.size() == capacity_) DOCEX_TRY(Flush());
    }
    return {};
  }

  Result<Digest> Finish() {
    DOCEX_TRY(Flush());
    Close();
    return digester_.Finish();
  }

 private:
  Status Flush() {
    const Bytes& buffer = buffers_[filled_ % kBuffers];
    if (threaded_) {
      Update([this] { ++filled_; });
    } else {
      digester_.Update(buffer);
    }
    DOCEX_TRY(out_(buffer));
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return filled_ - digested_ < kBuffers; });
    buffers_[filled_ % kBuffers].clear();
    return {};
  }

  void DigestUntilClosed() {
    for (;;) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return closed_ || digested_ < filled_; });
      if (digested_ == filled_) return;
      lock.unlock();
      digester_.Update(buffers_[digested_ % kBuffers]);
      Update([this] { ++digested_; });
    }
  }

  template <typename Change>
  void Update(const Change& change) {
    {
      const std::lock_guard lock(mutex_);
      change();
    }
    changed_.notify_one();
  }

  void Close() {
    Update([this] { closed_ = true; });
    if (digesting_.valid()) digesting_.get();
  }

  const Sink& out_;
  const size_t capacity_;
  Digester digester_;
  std::array<Bytes, kBuffers> buffers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t filled_ = 0;
  size_t digested_ = 0;
  bool closed_ = false;
  bool threaded_ = false;
  std::future<void> digesting_;
};

}  // namespace

std::future<Digest> DigestInBackground(ByteView file) {
  return Start(WorkersFor(file.size()) > 1, [file] { return Sha256(file); });
}

Result<Digest> WriteDigested(uint64_t size, const std::function<Status(const Sink&)>& produce,
                             const Sink& out, const Progress& progress) {
  uint64_t written = 0;
  const Sink reporting = [&](ByteView piece) {
    written += piece.size();
    if (progress && size > 0) progress(static_cast<double>(written) / size);
    return out(piece);
  };
  DigestPipe pipe(size, reporting);
  uint64_t room = size;
  DOCEX_TRY(produce([&](ByteView piece) -> Status {
    if (piece.size() > room) return Error{Fault::kCorrupt, "the file is longer than promised"};
    room -= piece.size();
    return pipe.Write(piece);
  }));
  return pipe.Finish();
}

}  // namespace docex
