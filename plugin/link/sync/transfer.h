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
  std::string name;            // Without a folder.
  std::optional<bool> packed;  // From version 4 on, it stands for the batch's opening.
};

// The bytes that a round trip is worth, if the user has said. Otherwise the sender measures it.
using RequestCost = std::optional<uint64_t>;

struct Transfer {
  uint64_t file_size = 0;
  int round_trips = 0;
};

Result<Content> OpenSource(const std::string& path, const InputOpener& open);
Result<Transfer> SendFile(Link& link, const Content& source, const std::string& name,
                          RequestCost cost = {}, const Progress& progress = {});

Result<Heading> ReceiveHeading(Link& link, RequestCost cost = {});
// Replaces `destination` atomically; it need not exist. If it is a folder, the file goes into it.
Result<Transfer> ReceiveFile(Link& link, const Heading& heading, const std::string& destination,
                             const OutputOpener& create, const Progress& progress = {});

}  // namespace docex::link
