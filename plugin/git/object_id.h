// git's names for objects, and collections of them.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <compare>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "docex/bytes.h"

namespace docex {

// The full id of an object: 40 hexadecimal digits, or 64 in a SHA-256 repository. An id passes for
// text wherever a command needs it, but a path or a ref's name never passes for an id.
class ObjectId {
 public:
  // The empty id, which names no object.
  ObjectId() = default;
  // For digits that git or our own code has written. Anything else goes through Parse.
  explicit ObjectId(std::string_view hex) : hex_(hex) {
    for (size_t i = 0; i < sizeof lead_; ++i)
      lead_ = lead_ << 8 | (i < hex.size() ? uint8_t(hex[i]) : 0);
  }
  // Nothing unless `text` is a full id in lower case.
  static std::optional<ObjectId> Parse(std::string_view text);
  // As the constructor, but the row of zeros by which git says "no object" gives the empty id.
  static ObjectId UnlessZeros(std::string_view hex);
  // From the binary form, as trees and stored blobs hold it.
  static ObjectId FromBytes(ByteView bytes);

  bool empty() const { return hex_.empty(); }
  const std::string& hex() const { return hex_; }
  operator const std::string&() const { return hex_; }
  Bytes bytes() const;
  size_t byte_size() const { return hex_.size() / 2; }
  // Enough digits for a message.
  std::string Short() const { return hex_.substr(0, 12); }

  bool operator==(const ObjectId&) const = default;
  std::strong_ordering operator<=>(const ObjectId& other) const {
    return lead_ != other.lead_ ? lead_ <=> other.lead_ : hex_ <=> other.hex_;
  }

 private:
  // The first digits again. They settle most comparisons in a large set without a visit to the
  // heap.
  uint64_t lead_ = 0;
  std::string hex_;
};

using ObjectIds = std::set<ObjectId>;
using ObjectList = std::vector<ObjectId>;  // Where the order matters.
using BlobPaths = std::map<ObjectId, std::string>;

ObjectIds IdsOf(const BlobPaths& blobs);
// Those of `ids` that are not empty.
ObjectIds Existing(ObjectIds ids);
ObjectIds Union(ObjectIds a, const ObjectIds& b);
ObjectIds Difference(ObjectIds a, const ObjectIds& b);

// Ids or revisions as git's commands read them: one a line, each after `prefix`.
template <typename Items = ObjectIds>
std::string Lines(const Items& items, std::string_view prefix = {}) {
  std::string lines;
  for (const std::string& item : items) lines.append(prefix).append(item).push_back('\n');
  return lines;
}

// The ids in what a git command printed, one a line.
ObjectList IdsInLines(std::string_view lines);

}  // namespace docex

template <>
struct std::hash<docex::ObjectId> {
  size_t operator()(const docex::ObjectId& id) const { return hash<string>()(id.hex()); }
};

template <>
struct fmt::formatter<docex::ObjectId> {
  static constexpr auto parse(format_parse_context& context) { return context.begin(); }
  static auto format(const docex::ObjectId& id, format_context& context) {
    // Not fmt::format_to, which clang cannot link against a libfmt 9 that GCC has built.
    return std::copy(id.hex().begin(), id.hex().end(), context.out());
  }
};
