#include "plugin/filter/format/filling.h"

#include <cstring>

#include "docex/wire.h"

namespace docex {
namespace {

constexpr uint8_t kFiller = 0xff;

// Shows `visit`, in order, the place of each byte that follows CR or '$'. It may change the bytes
// before that place.
template <typename Visit>
void ForEachPair(ByteView bytes, const Visit& visit) {
  if (bytes.empty()) return;
  const std::string_view text = AsText(bytes.first(bytes.size() - 1));
  size_t next_return = text.find('\r');
  size_t next_dollar = text.find('$');
  // They are equal only when neither is found.
  while (next_return != next_dollar) {
    size_t& next = next_return < next_dollar ? next_return : next_dollar;
    const size_t at = next + 1;
    next = text.find(text[next], at);
    visit(at);
  }
}

bool NeedsFiller(uint8_t first, uint8_t second) {
  return second == kFiller || (first == '\r' ? second == '\n' : second == 'I');
}

// Erases bytes from first to last, in one pass. What follows the last one erased stays in place
// until Finish.
class Eraser {
 public:
  explicit Eraser(Bytes& bytes) : bytes_(bytes) {}

  void Erase(size_t at) {
    if (kept_ != next_) std::memmove(&bytes_[kept_], bytes_.data() + next_, at - next_);
    kept_ += at - next_;
    next_ = at + 1;
  }
  void Finish() {
    Erase(bytes_.size());
    bytes_.resize(kept_);
  }

 private:
  Bytes& bytes_;
  size_t kept_ = 0;
  size_t next_ = 0;
};

}  // namespace

void PutFilled(Bytes& out, ByteView bytes) {
  // Compressed bytes need a filler in about 16,000.
  out.reserve(out.size() + bytes.size() + bytes.size() / 4096 + 16);
  size_t copied = 0;
  ForEachPair(bytes, [&](size_t at) {
    if (!NeedsFiller(bytes[at - 1], bytes[at])) return;
    PutBytes(out, bytes.subspan(copied, at - copied));
    out.push_back(kFiller);
    copied = at;
  });
  PutBytes(out, bytes.subspan(copied));
}

bool RemoveFillers(Bytes& bytes, bool whole) {
  Eraser fillers(bytes);
  bool in_place = true;
  ForEachPair(bytes, [&](size_t at) {
    if (!NeedsFiller(bytes[at - 1], bytes[at])) return;
    in_place &= bytes[at] == kFiller &&
                (at + 1 < bytes.size() ? NeedsFiller(bytes[at - 1], bytes[at + 1]) : !whole);
    fillers.Erase(at);
  });
  fillers.Finish();
  return in_place;
}

Bytes UndoLineEndings(ByteView blob) {
  Bytes undone(blob.begin(), blob.end());
  Eraser returns(undone);
  ForEachPair(blob, [&](size_t at) {
    if (blob[at - 1] == '\r' && blob[at] == '\n') returns.Erase(at - 1);
  });
  returns.Finish();
  return undone;
}

}  // namespace docex
