// Reads objects of any size, in any kind of repository, through one `git cat-file`.
#pragma once

#include "plugin/git/command.h"
#include "plugin/io/input.h"
#include "plugin/io/stream.h"

namespace docex {

struct ObjectInfo {
  std::string id;
  std::string type;
  uint64_t size = 0;
};

// A `name` is anything that git resolves to an object, without a newline. Each method gives nothing
// for an object that is missing; in a partial clone, git tries to fetch it first.
class ObjectReader {
 public:
  static Result<ObjectReader> Start(const Git& git);

  Result<std::optional<ObjectInfo>> Describe(std::string_view name);
  // Writes the content to `out`. If `out` fails, the reader can still be used.
  Result<std::optional<ObjectInfo>> Read(std::string_view name, const Sink& out);
  // The content, spooled.
  Result<std::optional<Input>> Load(std::string_view name);

 private:
  explicit ObjectReader(Process process);
  Result<std::optional<ObjectInfo>> Ask(std::string_view verb, std::string_view name);

  Process process_;
  StreamReader answers_;
};

}  // namespace docex
