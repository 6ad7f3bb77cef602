#include "plugin/filter/store/sketch_notes.h"

#include <algorithm>
#include <charconv>

#include "docex/wire.h"
#include "plugin/git/command.h"
#include "plugin/io/sharing.h"
#include "plugin/os/descriptor.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

constexpr size_t kRecordSize = sizeof(uint64_t) + sizeof(LookupKeys);
// Each checkout notes its blobs again, so the file starts afresh at about 380,000 records.
constexpr uint64_t kMaxNotesSize = 16 << 20;

uint64_t KeyOf(const ObjectId& blob) {
  uint64_t key = 0;
  const std::string& hex = blob.hex();
  std::from_chars(hex.data(), hex.data() + std::min(hex.size(), 2 * sizeof key), key, 16);
  return key;
}

void PutRecord(Bytes& out, uint64_t key, const LookupKeys& keys) {
  PutFixed(out, key, sizeof key);
  for (const uint32_t each : keys) PutFixed(out, each, sizeof each);
}

}  // namespace

LookupKeys LookupKeysOf(const StoredHeader& header) {
  LookupKeys keys{static_cast<uint32_t>(ByteReader(header.digest).Fixed(sizeof(uint32_t))) | 1};
  std::copy_n(header.sketch.begin(), std::min(header.sketch.size(), kSketchSize), &keys[1]);
  return keys;
}

SketchNotes::~SketchNotes() {
  if (unsaved_.empty()) return;
  // After half a record, no later one could be read.
  const uint64_t size = os::InfoOf(path_).size;
  if (size > kMaxNotesSize || size % kRecordSize != 0) os::RemoveFile(path_);
  const Descriptor file = os::Open(path_, os::Access::kAppend);
  if (!file.is_open()) return;
  ApplySharing(path_, file.get());
  static_cast<void>(WriteAll(file.get(), unsaved_, path_));
}

std::optional<LookupKeys> SketchNotes::Find(const ObjectId& blob) {
  if (!known_) Load();
  const auto found = known_->find(KeyOf(blob));
  return found != known_->end() ? std::optional(found->second) : std::nullopt;
}

void SketchNotes::Add(const ObjectId& blob, const LookupKeys& keys) {
  if (blob.empty() || (known_ && !known_->try_emplace(KeyOf(blob), keys).second)) return;
  PutRecord(unsaved_, KeyOf(blob), keys);
}

void SketchNotes::Load() {
  const std::string records = ReadText(path_);
  known_.emplace(records.size() / kRecordSize);
  for (ByteReader in(AsBytes(records)); in.remaining() >= kRecordSize;) {
    for (uint32_t& mark : (*known_)[in.Fixed(sizeof(uint64_t))]) mark = in.Fixed(sizeof mark);
  }
}

}  // namespace docex
