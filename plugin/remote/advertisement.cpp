#include "plugin/remote/advertisement.h"

#include <fmt/core.h>

#include <algorithm>

#include "docex/digest.h"
#include "plugin/git/command.h"
#include "plugin/git/pkt_line.h"

namespace docex::remote {
namespace {

// An empty repository has no ref to hang its capabilities on.
constexpr std::string_view kPlaceholderName = "capabilities^{}";
constexpr std::string_view kShallow = "shallow";

}  // namespace

bool HasCapability(std::string_view capabilities, std::string_view name) {
  return std::ranges::count(Split(capabilities, ' '), name) > 0;
}

std::optional<std::string> Advertisement::Capability(std::string_view name) const {
  const std::string key = fmt::format("{}=", name);
  for (const std::string_view capability : Split(capabilities, ' ')) {
    if (capability.starts_with(key)) return std::string(capability.substr(key.size()));
  }
  return std::nullopt;
}

Result<Advertisement> ReadAdvertisement(StreamReader& in) {
  const Error unreadable{Fault::kIo,
                         "cannot read from the remote repository; check that it "
                         "exists and that you have the right to use it"};
  Advertisement advertisement;
  for (;;) {
    DOCEX_ASSIGN(const Packet packet, ReadPacket(in));
    if (packet.kind == Packet::Kind::kFlush) return advertisement;
    std::string_view line = packet.line();
    if (line.find('\n') != std::string_view::npos) return unreadable;
    if (const size_t end = line.find('\0'); end != std::string_view::npos) {
      advertisement.capabilities = line.substr(end + 1);
      line = line.substr(0, end);
    }
    const std::vector<std::string_view> words = Split(line, ' ');
    if (words.size() != 2 || !ObjectId::Parse(words[words[0] == kShallow ? 1 : 0]))
      return unreadable;
    if (words[0] == kShallow) {
      advertisement.shallow.emplace_back(words[1]);
    } else if (words[1] != kPlaceholderName) {
      advertisement.refs.push_back({ObjectId(words[0]), std::string(words[1])});
    }
  }
}

std::string EncodeAdvertisement(const Advertisement& advertisement) {
  std::vector<Advertisement::Ref> refs = advertisement.refs;
  if (refs.empty()) {
    refs.push_back(
        {ObjectId::FromBytes(Bytes(advertisement.IdSize())), std::string(kPlaceholderName)});
  }
  refs[0].name += '\0' + advertisement.capabilities;
  std::string packets;
  for (const auto& [id, name] : refs) packets += EncodePacketLine(fmt::format("{} {}", id, name));
  for (const std::string& id : advertisement.shallow) {
    packets += EncodePacketLine(fmt::format("{} {}", kShallow, id));
  }
  return packets.append(kFlushPacket);
}

}  // namespace docex::remote
