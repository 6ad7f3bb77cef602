// Reads objects of any size, in any kind of repository, through a `git cat-file` that stays.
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
  explicit ObjectReader(Git git) : git_(std::move(git)) {}

  Result<std::optional<ObjectInfo>> Describe(const std::string& name);
  // Writes the content to `out`. If `out` fails, the reader can still be used.
  Result<std::optional<ObjectInfo>> Read(const std::string& name, const Sink& out);
  // The content, spooled.
  Result<std::optional<Input>> Load(const std::string& name);
  // Ends the programs, until the next question.
  void Stop() {
    describing_.reset();
    reading_.reset();
  }

 private:
  struct Batch {
    Process process;
    StreamReader answers;
  };

  Result<std::optional<ObjectInfo>> Ask(std::optional<Batch>& batch, const char* option,
                                        const std::string& name);

  Git git_;
  // Each starts when it is first needed. One process for both would take git 2.36.
  std::optional<Batch> describing_;
  std::optional<Batch> reading_;
};

}  // namespace docex
