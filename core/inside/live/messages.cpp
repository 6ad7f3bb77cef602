// Twins are listed as the lengths of runs, in turn with a twin and without.
#include "core/inside/live/messages.h"

#include "docex/digest.h"
#include "docex/wire.h"

namespace docex::inside {

uint64_t CheckOfTwins(const Expansion& file, const std::vector<bool>& found,
                      const std::function<ByteView(size_t)>& packed) {
  Digester digester;
  for (size_t i = 0; i < found.size(); i = found[i] ? file.streams[i].end : i + 1) {
    if (found[i]) digester.Update(packed(i));
  }
  const Digest digest = digester.Finish();
  return ByteReader(digest).Fixed(sizeof(uint64_t));
}

void PutTwins(Bytes& out, const Twins& twins) {
  PutFixed(out, twins.check, sizeof(twins.check));
  out.push_back(twins.has_left_over ? 1 : 0);
  bool found = true;
  for (auto run = twins.found.begin(); run != twins.found.end(); found = !found) {
    const auto end = std::find(run, twins.found.end(), !found);
    PutVarint(out, end - run);
    run = end;
  }
}

std::optional<Twins> ReadTwins(ByteView message, size_t streams) {
  ByteReader in(message);
  Twins twins{.check = in.Fixed(sizeof(Twins::check)), .has_left_over = in.Byte() != 0};
  for (bool found = true; in.remaining() > 0; found = !found) {
    const uint64_t run = in.Varint();
    if (run > streams - twins.found.size()) return std::nullopt;
    twins.found.insert(twins.found.end(), run, found);
  }
  if (!in.ok() || twins.found.size() != streams) return std::nullopt;
  return twins;
}

}  // namespace docex::inside
