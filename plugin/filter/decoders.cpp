#include "plugin/filter/decoders.h"

#include <algorithm>

#include "plugin/os/self.h"

namespace docex {
namespace {

// git writes the files one at a time, and cannot keep up with more.
constexpr size_t kMaxThreads = 16;
constexpr size_t kFilesAheadPerThread = 4;
// All but small files wait on the disk.
constexpr uint64_t kMaxBytesAhead = uint64_t{2} << 30;

// Fetching may ask for a password, so it is left to the main thread.
Result<Input> RebuildWithoutFetching(VersionStore& store, const ObjectId& id) {
  DOCEX_ASSIGN(const StoredBlob blob, store.LoadStored(id));
  DOCEX_ASSIGN(const Needs needs, store.NeedsOf(blob.header));
  DOCEX_TRY(store.RequireComplete(needs));
  return store.Rebuild(blob);
}

}  // namespace

Decoders::Decoders(const std::map<std::string, Job>& jobs,
                   const std::shared_ptr<RecentVersions>& recent) {
  for (const auto& [path, job] : jobs) slots_[path].job = job;
  next_ = slots_.begin();
  const size_t threads =
      jobs.size() < 2 ? 0 : std::min({os::CountCores(), kMaxThreads, jobs.size()});
  max_files_ahead_ = threads * kFilesAheadPerThread;
  // A VersionStore serves one thread, and is opened before any of them runs.
  std::vector<std::unique_ptr<VersionStore>> stores;
  for (size_t i = 0; i < threads; ++i) {
    Result<std::unique_ptr<VersionStore>> store = VersionStore::Open();
    if (store.ok()) stores.emplace_back(*std::move(store))->PrepareCheckout(recent);
  }
  for (std::unique_ptr<VersionStore>& store : stores) {
    try {
      threads_.emplace_back([this, own = std::move(store)] { Work(*own); });
    } catch (const std::system_error&) {
      break;  // The caller does what no thread does.
    }
  }
}

Decoders::~Decoders() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

std::optional<Input> Decoders::Take(const std::string& path) {
  std::unique_lock lock(mutex_);
  const auto slot = slots_.find(path);
  if (slot == slots_.end()) return std::nullopt;
  if (slot == next_) ++next_;
  if (slot->second.state != State::kWaiting) {
    changed_.wait(lock, [&] { return slot->second.state == State::kDone; });
    --files_ahead_;
    bytes_ahead_ -= slot->second.job.file_size;
  }
  std::optional<Input> file = std::move(slot->second.file);
  slots_.erase(slot);
  changed_.notify_all();
  return file;
}

bool Decoders::HasRoomForNext() const {
  return files_ahead_ == 0 || (files_ahead_ < max_files_ahead_ &&
                               bytes_ahead_ + next_->second.job.file_size <= kMaxBytesAhead);
}

void Decoders::Work(VersionStore& store) {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return stopping_ || next_ == slots_.end() || HasRoomForNext(); });
    if (stopping_ || next_ == slots_.end()) return;
    Slot& slot = (next_++)->second;
    slot.state = State::kRunning;
    ++files_ahead_;
    bytes_ahead_ += slot.job.file_size;
    lock.unlock();
    std::optional<Input> file;
    try {
      Result<Input> rebuilt = RebuildWithoutFetching(store, slot.job.blob);
      if (rebuilt.ok()) file = *std::move(rebuilt);
    } catch (const std::exception&) {
      file.reset();  // Memory that is too short for all threads may still do for the caller.
    }
    lock.lock();
    slot.file = std::move(file);
    slot.state = State::kDone;
    changed_.notify_all();
  }
}

}  // namespace docex
