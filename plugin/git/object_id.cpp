#include "plugin/git/object_id.h"

#include "docex/digest.h"
#include "plugin/git/command.h"

namespace docex {

std::optional<ObjectId> ObjectId::Parse(std::string_view text) {
  const bool full = text.size() == 40 || text.size() == 64;
  if (!full || text.find_first_not_of("0123456789abcdef") != text.npos) return std::nullopt;
  return ObjectId(text);
}

ObjectId ObjectId::UnlessZeros(std::string_view hex) {
  return hex.find_first_not_of('0') == hex.npos ? ObjectId() : ObjectId(hex);
}

ObjectId ObjectId::FromBytes(ByteView bytes) { return ObjectId(ToHex(bytes)); }

Bytes ObjectId::bytes() const { return FromHex(hex_).value(); }

ObjectIds IdsOf(const BlobPaths& blobs) {
  ObjectIds ids;
  for (const auto& [id, path] : blobs) ids.insert(id);
  return ids;
}

ObjectIds Existing(ObjectIds ids) {
  ids.erase(ObjectId());
  return ids;
}

ObjectIds Union(ObjectIds a, const ObjectIds& b) {
  a.insert(b.begin(), b.end());
  return a;
}

ObjectIds Difference(ObjectIds a, const ObjectIds& b) {
  std::erase_if(a, [&](const ObjectId& id) { return b.contains(id); });
  return a;
}

ObjectList IdsInLines(std::string_view lines) {
  ObjectList ids;
  for (const std::string_view line : Split(lines, '\n')) ids.emplace_back(line);
  return ids;
}

}  // namespace docex
