#include "plugin/filter/store/cache.h"

#include <algorithm>

#include "plugin/io/directory.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

constexpr uint64_t kDiskBlock = 4096;

}  // namespace

std::optional<Input> Cache::Get(const Digest& digest) const {
  const std::string path = PathOf(digest);
  Result<Input> content = Input::Open(path);
  if (!content.ok()) return std::nullopt;
  if (Sha256(content->view()) != digest) {
    content = Input();
    os::RemoveFile(path);
    return std::nullopt;
  }
  os::Touch(path);
  return *std::move(content);
}

void Cache::Put(const Digest& digest, ByteView content) {
  const std::string path = PathOf(digest);
  const uint64_t size = (content.size() / kDiskBlock + 1) * kDiskBlock;
  if (size > limit_ || os::Touch(path)) return;
  if (size > room_) {
    // Spare room lets many small files share one count, and bounds what other processes overlook.
    room_ = std::max(size, limit_ / 16);
    Trim(limit_ - room_);
  }
  room_ -= size;
  // The command that we serve needs the disk more: git has yet to write the file or its blob.
  if (!MakeDirectories(directory_).ok() || !CheckRoomIn(directory_, 3 * size, "").ok()) return;
  Result<Output> file = Output::Create(path, Output::Durability::kCache);
  if (file.ok() && file->Write(content).ok()) static_cast<void>(file->Commit());
}

uint64_t Cache::Trim(uint64_t limit) const {
  std::vector<DirectoryEntry> files = ListDirectory(directory_);
  std::ranges::sort(files, {}, &DirectoryEntry::modified);
  uint64_t total = 0;
  for (const DirectoryEntry& file : files) total += file.disk_size;
  for (const DirectoryEntry& file : files) {
    if (total <= limit) break;
    const std::string path = directory_ + "/" + file.name;
    RemoveAll(path);
    if (!Exists(path)) total -= file.disk_size;
  }
  return total;
}

}  // namespace docex
