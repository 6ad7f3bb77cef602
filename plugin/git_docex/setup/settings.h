// What `git docex install` writes into git's configuration.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace docex {

// Keys and values.
std::vector<std::pair<std::string, std::string>> DriverSettings();

}  // namespace docex
