#include "plugin/remote/pack/git_delta.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "docex/wire.h"

namespace docex::remote {
namespace {

constexpr size_t kKeySize = 16;
constexpr size_t kMaxIndexEntries = size_t{1} << 19;
constexpr size_t kMaxInsertSize = 0x7f;
constexpr size_t kMaxCopySize = 0xffffff;
constexpr uint8_t kCopyCommand = 0x80;

uint64_t Word(const uint8_t* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

size_t CommonPrefix(ByteView a, ByteView b) {
  const size_t limit = std::min(a.size(), b.size());
  size_t size = 0;
  while (size + 8 <= limit && Word(&a[size]) == Word(&b[size])) size += 8;
  while (size < limit && a[size] == b[size]) ++size;
  return size;
}

// Places in the base, by the hash of the kKeySize bytes there.
class BaseIndex {
 public:
  explicit BaseIndex(ByteView base)
      : places_(std::bit_ceil(std::clamp<size_t>(base.size() / kKeySize, 2, kMaxIndexEntries))),
        shift_(64 - std::countr_zero(places_.size())) {
    const size_t stride = std::max(kKeySize, base.size() / places_.size());
    // Backwards, so that the first of equal places stays: its match runs furthest.
    for (size_t count = base.size() / stride; count-- > 0;) {
      places_[Slot(&base[count * stride])] = count * stride;
    }
  }

  // A guess, which the caller checks.
  size_t Find(const uint8_t* key) const { return places_[Slot(key)]; }

 private:
  size_t Slot(const uint8_t* key) const {
    return (Word(key) * 0x9e3779b97f4a7c15U + Word(key + 8) * 0xc2b2ae3d27d4eb4fU) >> shift_;
  }

  std::vector<uint32_t> places_;
  int shift_;
};

Status WriteInsert(ByteView bytes, const Sink& out) {
  while (!bytes.empty()) {
    const uint8_t size = std::min(bytes.size(), kMaxInsertSize);
    DOCEX_TRY(out({&size, 1}));
    DOCEX_TRY(out(bytes.first(size)));
    bytes = bytes.subspan(size);
  }
  return {};
}

Status WriteCopy(size_t offset, size_t size, const Sink& out) {
  Bytes commands;
  for (size_t done = 0; done < size; done += kMaxCopySize) {
    // Four bytes of offset and three of size; the command's low bits say which are not zero.
    const uint64_t fields = (offset + done) | uint64_t{std::min(size - done, kMaxCopySize)} << 32;
    const size_t command = commands.size();
    commands.push_back(kCopyCommand);
    for (int i = 0; i < 7; ++i) {
      if (const uint8_t byte = fields >> (8 * i); byte != 0) {
        commands[command] |= 1U << i;
        commands.push_back(byte);
      }
    }
  }
  return out(commands);
}

}  // namespace

Status WriteGitDelta(ByteView base, ByteView target, const Sink& out) {
  Bytes sizes;
  PutVarint(sizes, base.size());
  PutVarint(sizes, target.size());
  DOCEX_TRY(out(sizes));
  const BaseIndex index(base);
  size_t written = 0;   // Of the target.
  size_t copy_end = 0;  // In the base.
  for (size_t at = 0; at + kKeySize <= target.size();) {
    // After a substitution, the best match goes on from the last copy.
    size_t from = std::min(copy_end + (at - written), base.size());
    size_t size = CommonPrefix(base.subspan(from), target.subspan(at));
    const size_t indexed = index.Find(&target[at]);
    if (const size_t other = CommonPrefix(base.subspan(indexed), target.subspan(at));
        other > size) {
      from = indexed;
      size = other;
    }
    if (size < kKeySize) {
      ++at;
      continue;
    }
    for (; at > written && from > 0 && base[from - 1] == target[at - 1]; --at, --from) ++size;
    DOCEX_TRY(WriteInsert(target.subspan(written, at - written), out));
    DOCEX_TRY(WriteCopy(from, size, out));
    written = at += size;
    copy_end = from + size;
  }
  return WriteInsert(target.subspan(written), out);
}

}  // namespace docex::remote
