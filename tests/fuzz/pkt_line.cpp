// git's packet framing.
#include "plugin/git/pkt_line.h"

#include "tests/fuzz/target.h"

namespace docex::fuzz {

std::vector<Bytes> Seeds() {
  return TextSeeds({"0016git-filter-client\n000eversion=2\n0000", "0005a00010004000200000005b"});
}

void Run(ByteView input) {
  constexpr size_t kLengthSize = 4;
  StreamReader in(input, "git");
  size_t framed = 0;
  for (Result<Packet> packet = ReadPacket(in); packet.ok(); packet = ReadPacket(in)) {
    if (packet->kind == Packet::Kind::kClosed) {
      Expect(framed == input.size(), "the packets account for every byte");
      break;
    }
    Expect(packet->data.size() <= kMaxPacketData, "no packet is larger than git allows");
    framed += kLengthSize + packet->data.size();
  }
  StreamReader again(input, "git");
  static_cast<void>(ReadPacketData(again, Discard));
}

}  // namespace docex::fuzz
