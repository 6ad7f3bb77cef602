#include "tests/support/changes.h"

#include "docex/wire.h"
#include "tests/support/samples.h"

namespace docex::test {

Bytes Join(std::initializer_list<ByteView> parts) {
  Bytes joined;
  for (const ByteView part : parts) PutBytes(joined, part);
  return joined;
}

namespace {

// `file` cut into records, last first.
Bytes Reversed(ByteView file, size_t record) {
  Bytes reversed;
  for (; file.size() > record; file = file.first(file.size() - record)) {
    PutBytes(reversed, file.last(record));
  }
  return Join({reversed, file});
}

}  // namespace

std::vector<Change> TypicalChanges() {
  constexpr size_t kSize = 700'001;
  const Bytes noise = MakeFile(Content::kRandom, kSize, 1);
  const Bytes other = MakeFile(Content::kRandom, kSize, 2);
  const Bytes text = MakeFile(Content::kText, kSize, 3);
  const Bytes records = MakeFile(Content::kRepetitive, kSize, 4);
  const Bytes zeros(kSize);
  const ByteView head = ByteView(noise).first(250'003);
  const ByteView middle = ByteView(noise).subspan(head.size(), 200'000);
  const ByteView tail = ByteView(noise).subspan(head.size() + middle.size());
  const ByteView fresh = ByteView(other).first(10'000);
  return {
      {"identical", noise, noise, 150},
      {"one edit", noise, Edit(noise, 1, 1), 200},
      {"scattered", noise, Edit(noise, 100, 2), 4'500},
      {"clustered", noise, Edit(noise, 100, 3, Placement::kClustered), 2'500},
      {"dense", noise, Edit(noise, 3'000, 4), 90'000},
      {"text", text, Edit(text, 100, 5), 4'500},
      {"records", records, Edit(records, 20, 6), 1'500},
      {"zeros", zeros, Edit(zeros, 10, 7), 600},
      {"appended", noise, Join({noise, fresh}), 11'000},
      {"prepended", noise, Join({fresh, noise}), 11'000},
      {"cut short", noise, Join({head}), 200},
      {"cut out", noise, Join({head, tail}), 300},
      {"moved", noise, Join({tail, middle, head}), 600},
      {"copied", noise, Join({head, middle, tail, middle}), 600},
      {"sorted anew", noise, Reversed(noise, 300), 80'000},
      {"unrelated", other, noise, kSize + kSize / 200},
      {"from nothing", {}, text, kSize / 2},
      {"to nothing", noise, {}, 60},
      {"both empty", {}, {}, 60},
      {"one byte", {1}, {2}, 60},
  };
}

}  // namespace docex::test
