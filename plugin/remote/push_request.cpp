#include "plugin/remote/push_request.h"

#include <algorithm>

#include "plugin/git/command.h"
#include "plugin/git/pkt_line.h"
#include "plugin/remote/advertisement.h"

namespace docex::remote {
namespace {

void Note(std::string_view line, PushRequest& request) {
  if (const size_t end = line.find('\0'); end != std::string_view::npos) {
    request.capabilities = line.substr(end + 1);
    line = line.substr(0, end);
  }
  const std::vector<std::string_view> words = Split(line, ' ');
  if (line.starts_with("shallow ")) request.shallow = true;
  if (words.size() == 3 && ObjectId::Parse(words[0]) && ObjectId::Parse(words[1]) &&
      !ObjectId::UnlessZeros(words[1]).empty()) {
    request.new_ids.emplace_back(words[1]);
  }
}

// Reads up to a flush packet. Returns false if the input ends first.
Result<bool> ReadSection(StreamReader& in, PushRequest& request, bool has_commands) {
  for (;;) {
    DOCEX_ASSIGN(const Packet packet, ReadPacket(in));
    if (packet.kind == Packet::Kind::kFlush) request.packets += kFlushPacket;
    if (!packet.is_data()) return packet.kind == Packet::Kind::kFlush;
    request.packets += EncodePacket(packet.data);
    if (has_commands) Note(packet.line(), request);
  }
}

}  // namespace

Result<PushRequest> ReadPushRequest(StreamReader& in) {
  PushRequest request;
  DOCEX_ASSIGN(bool whole, ReadSection(in, request, /*has_commands=*/true));
  if (whole && HasCapability(request.capabilities, "push-options")) {
    DOCEX_ASSIGN(whole, ReadSection(in, request, /*has_commands=*/false));
  }
  ObjectList& ids = request.new_ids;
  if (!whole) ids.clear();
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return request;
}

}  // namespace docex::remote
