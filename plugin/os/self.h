// The running program: its start, its environment, and its place.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace docex::os {

inline constexpr std::string_view kUnreadableMapping =
    "docex: a file shrank or became unreadable while it was read; try again when nothing is "
    "writing to it\n";

// Call it first. Returns the arguments, with the program's name. From then on, a closed pipe is an
// error that can be explained, and a Mapping that cannot be read ends the program with that line.
std::vector<std::string> Begin(int argc, const char* const* argv);

std::optional<std::string> Variable(const std::string& name);
// For us and our children. No value removes it. Not while other threads run.
void SetVariable(const std::string& name, const std::optional<std::string>& value);
std::vector<std::string> VariableNames();

// While this lives, Ctrl-C and the like do not end the program. For a step that takes a moment.
class Uninterrupted {
 public:
  Uninterrupted();
  Uninterrupted(const Uninterrupted&) = delete;
  ~Uninterrupted();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

int OwnId();
// The program's file. Empty if the system does not tell.
std::string OwnPath();
// Lets the program be run as `path` too, which takes ProgramEnding. It must be in a scratch folder.
bool LinkSelf(const std::string& path);
// The cores that we may use.
size_t CountCores();
uint64_t MostOpenFiles();

// A function of the system's libcurl, which stays loaded. Null after a failure, of which `why`
// tells.
void* FindInSystemCurl(const char* function, std::string& why);
// Those to trust, as a file or as its text. Neither, where the system checks them itself.
struct Certificates {
  std::optional<std::string> file;
  std::string text;
};
// For a libcurl that is linked in, and so knows nothing of this system.
Certificates TrustedCertificates();

}  // namespace docex::os
