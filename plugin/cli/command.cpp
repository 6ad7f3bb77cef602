#include "plugin/cli/command.h"

#include <algorithm>

namespace docex {

std::vector<std::string> Option::Names() const {
  std::vector<std::string> split(1);
  for (const char c : names) {
    if (c == ',') {
      split.emplace_back();
    } else {
      split.back() += c;
    }
  }
  return split;
}

std::string Command::FileName() const {
  std::string file = name;
  std::ranges::replace(file, ' ', '-');
  return file;
}

}  // namespace docex
