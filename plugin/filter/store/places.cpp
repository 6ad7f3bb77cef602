#include "plugin/filter/store/places.h"

#include "plugin/git/command.h"
#include "plugin/io/output.h"

namespace docex {

std::string StateDirectory(const Repository& repository) {
  return repository.common_dir() + "/docex";
}

ObjectIds ShallowEdge(const Repository& repository) {
  const std::string text = ReadText(repository.common_dir() + "/shallow");
  const std::vector<std::string_view> lines = Split(text, '\n');
  ObjectIds edge;
  for (const std::string_view line : lines) edge.emplace(line);
  return edge;
}

std::string ReadNote(const Repository& repository, const std::string& name) {
  return ReadText(StateDirectory(repository) + "/" + name);
}

void WriteNote(const Repository& repository, const std::string& name, std::string_view text) {
  const std::string path = StateDirectory(repository) + "/" + name;
  if (!MakeDirectories(path.substr(0, path.rfind('/'))).ok()) return;
  Result<Output> file = Output::Create(path, Output::Durability::kCache);
  if (file.ok() && file->Write(AsBytes(text)).ok()) static_cast<void>(file->Commit());
}

}  // namespace docex
