#include "plugin/filter/store/base_list.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/filter/store/places.h"

namespace docex {
namespace {

constexpr std::string_view kListPrefix = "list-";
constexpr std::string_view kListFolder = "list-1/";

}  // namespace

Result<ObjectIds> ReadBaseList(const Git& git, const ObjectId& commit) {
  DOCEX_ASSIGN(const std::vector<Entry> entries, ListTree(git, commit));
  ObjectIds listed;
  for (const Entry& entry : entries) {
    if (!entry.path.starts_with(kListPrefix)) continue;
    if (!entry.path.starts_with(kListFolder)) {
      return Error{Fault::kUnknownVersion,
                   fmt::format("a newer docex wrote branch {}; upgrade docex", kBaseBranch)};
    }
    const ObjectId blob = entry.path.substr(entry.path.rfind('/') + 1);
    if (blob.size() == commit.size() && FromHex(blob)) listed.insert(blob);
  }
  return listed;
}

std::string BaseListPath(const ObjectId& blob) {
  return fmt::format("{}{}/{}", kListFolder, blob[0], blob);
}

}  // namespace docex
