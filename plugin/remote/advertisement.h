// The list of refs with which git's services open, in protocol version 0 (gitprotocol-pack).
#pragma once

#include "plugin/git/object_id.h"
#include "plugin/git/pkt_line.h"

namespace docex::remote {

// The name of a line that says only that the object is there.
inline constexpr std::string_view kHaveName = ".have";

struct Advertisement {
  struct Ref {
    ObjectId id;
    std::string name;
  };

  std::vector<Ref> refs;
  std::string capabilities;
  std::vector<std::string> shallow;

  // The value in "name=value".
  std::optional<std::string> Capability(std::string_view name) const;
  std::string ObjectFormat() const { return Capability("object-format").value_or("sha1"); }
  // In bytes.
  size_t IdSize() const { return ObjectFormat() == "sha1" ? 20 : 32; }
};

// Whether a list of capabilities has `name`, without a value.
bool HasCapability(std::string_view capabilities, std::string_view name);

Result<Advertisement> ReadAdvertisement(StreamReader& in);
// The packets, with the final flush.
std::string EncodeAdvertisement(const Advertisement& advertisement);

}  // namespace docex::remote
