// The two ends of `docex sync`, whichever of them is the client.
#pragma once

#include "plugin/io/output.h"
#include "plugin/link/batch/batch.h"

namespace docex::link {

// Input::Open and Output::Create, or their forms for command-line arguments.
using InputOpener = std::function<Result<Input>(const std::string& path)>;
using OutputOpener = std::function<Result<Output>(const std::string& path)>;

// The sender's first message.
struct Heading {
  uint64_t size = 0;
  std::string name;  // Without a folder.
};

struct Transfer {
  uint64_t file_size = 0;
  int round_trips = 0;
};

Result<Content> OpenSource(const std::string& path, const InputOpener& open);
Result<Transfer> SendFile(Link& link, const Content& source, const std::string& name,
                          const Progress& progress = {});

Result<Heading> ReceiveHeading(Link& link);
// Replaces `destination` atomically; it need not exist. If it is a folder, the file goes into it.
Result<Transfer> ReceiveFile(Link& link, const Heading& heading, const std::string& destination,
                             const OutputOpener& create, const Progress& progress = {});

}  // namespace docex::link
