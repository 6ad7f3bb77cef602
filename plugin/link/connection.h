// Opening a link. The client starts `docex serve`, here or through ssh, and each greets the other.
#pragma once

#include <memory>

#include "plugin/link/error_relay.h"
#include "plugin/link/link.h"
#include "plugin/link/ssh.h"

namespace docex::link {

// How to reach docex at the far end.
struct Route {
  Address address;
  SshOptions ssh;
  std::string program = "docex";  // A command line for another machine's shell.
};

class Connection {
 public:
  // Runs `docex serve SERVICE -- PATH` and greets it. kUnknownVersion means that the host was
  // reached, but has no docex that we can talk to.
  static Result<std::unique_ptr<Connection>> Open(const Route& route, std::string_view service);
  // Open, for a caller that cannot do without docex. `setting` is how its user sets the program.
  static Result<std::unique_ptr<Connection>> Require(const Route& route, std::string_view service,
                                                     std::string_view setting);

  Connection(Process process, const std::string& peer);
  ~Connection();

  Link& link() { return link_; }
  // Hangs up and waits for the far end. Returns `outcome`, with the far end's own reason where it
  // gave one. A far end that failed without one has printed it, so that error has no message.
  Status Close(const Status& outcome);

 private:
  // `advice` ends the error for a host that cannot run the program.
  static Result<std::unique_ptr<Connection>> Start(const Route& route, std::string_view service,
                                                   std::string_view advice);
  Status Greet(const Route& route, std::string_view advice);

  Process process_;
  Link link_;
  ErrorRelay errors_;
};

// The server's end. Greets the client on standard input and output, and runs `service`, whose error
// goes to the client.
Status Serve(const std::function<Status(Link&)>& service);

// The `docex` that was installed with the running program, as a word for the shell.
std::string LocalDocex();

}  // namespace docex::link
