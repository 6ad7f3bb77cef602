#include "plugin/git/text.h"

#include "plugin/io/input.h"

namespace docex {

std::string ReadText(const std::string& path) {
  const Result<Input> file = Input::Open(path);
  return file.ok() ? std::string(AsText(file->view())) : std::string();
}

std::string FirstLine(std::string_view text) {
  return std::string(text.substr(0, text.find('\n')));
}

}  // namespace docex
