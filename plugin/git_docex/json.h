// The output of `--json`.
#pragma once

#include <nlohmann/json.hpp>

namespace docex {

using Json = nlohmann::ordered_json;

// JSON cannot hold a name that is not UTF-8, so such bytes are replaced.
inline std::string JsonText(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace docex
