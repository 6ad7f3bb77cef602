// Reads objects of any size, in any kind of repository, through one `git cat-file`.
#pragma once

#include "plugin/git/command.h"
#include "plugin/git/object_id.h"
#include "plugin/io/input.h"
#include "plugin/io/stream.h"

namespace docex {

struct ObjectInfo {
  ObjectId id;
  std::string type;
  uint64_t size = 0;
};

// A `name` is anything that git resolves to an object, without a newline. Each method gives nothing
// for an object that is missing; in a partial clone, git tries to fetch it first.
class ObjectReader {
 public:
  static Result<ObjectReader> Start(const Git& git);

  Result<std::optional<ObjectInfo>> Describe(const std::string& name);
  // Writes the content to `out`. If `out` fails, the reader can still be used.
  Result<std::optional<ObjectInfo>> Read(const std::string& name, const Sink& out);
  // The content, spooled.
  Result<std::optional<Input>> Load(const std::string& name);

 private:
  explicit ObjectReader(Process process);
  Result<std::optional<ObjectInfo>> Ask(std::string_view verb, const std::string& name);

  Process process_;
  StreamReader answers_;
};

}  // namespace docex
