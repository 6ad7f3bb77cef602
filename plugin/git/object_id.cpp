#include "plugin/git/object_id.h"

namespace docex {

ObjectIds IdsOf(const BlobPaths& blobs) {
  ObjectIds ids;
  for (const auto& [id, path] : blobs) ids.insert(id);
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

std::string Lines(const ObjectIds& ids) {
  std::string lines;
  for (const ObjectId& id : ids) lines += id + "\n";
  return lines;
}

}  // namespace docex
