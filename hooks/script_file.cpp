#include "hooks/script_file.h"

#include <unistd.h>

#include "plugin/io/input.h"

namespace docex {

std::string ReadScript(const std::string& path) {
  const Result<Input> file = Input::Open(path);
  return file.ok() ? std::string(AsText(file->view())) : std::string();
}

bool IsExecutable(const std::string& path) { return access(path.c_str(), X_OK) == 0; }

}  // namespace docex
