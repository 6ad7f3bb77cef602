#include "plugin/link/server.h"

#include <unistd.h>

namespace docex::link {

Status Serve(const std::function<Status(Link&)>& service) {
  constexpr const char* kPeer = "the client";
  const Error by_hand{Fault::kUsage, "`docex serve` is for docex to run, not for people"};
  if (isatty(STDIN_FILENO) != 0) return by_hand;
  Link link(StreamReader(STDIN_FILENO, kPeer), StreamWriter(STDOUT_FILENO, kPeer));
  DOCEX_ASSIGN(const bool greeted, link.Greet());
  if (!greeted) return by_hand;
  const Status status = service(link);
  if (status.ok()) return {};
  if (!status.error().message.empty()) link.SendFailure(status.error());
  return Error{status.error().fault, ""};
}

}  // namespace docex::link
