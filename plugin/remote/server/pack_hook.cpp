
#include <algorithm>

#include "docex/digest.h"
#include "plugin/cli/units.h"
#include "plugin/os/shell.h"
#include "plugin/remote/omission.h"
#include "plugin/remote/opening.h"
#include "plugin/remote/server/services.h"

namespace docex::remote {
namespace {

constexpr size_t kOwnWords = 4;
constexpr std::string_view kShallowPrefix = "--shallow ";
constexpr std::string_view kNot = "--not";

// `input` is what `git upload-pack` writes: shallow commits, wants, "--not", haves, an empty line.
PackRequest ParseRequest(const Words& command, std::string_view input) {
  PackRequest request;
  for (const std::string& word : command) {
    if (word.starts_with("--filter=")) request.options.push_back(word);
    if (word == "--thin") request.thin = true;
    if (word == "--shallow") request.searches_all_tips = true;
  }
  std::string sign;
  for (const std::string_view line : Split(input, '\n')) {
    if (line.starts_with(kShallowPrefix)) {
      request.shallow.emplace_back(line.substr(kShallowPrefix.size()));
    } else if (line == kNot) {
      sign = "^";
    } else if (!line.empty()) {
      request.revisions.push_back(sign + std::string(line));
    }
  }
  return request;
}

Status PackObjects(Words command, const std::string& hosts_hook, const ObjectList& omitted,
                   std::string_view input) {
  if (!hosts_hook.empty()) command = os::CommandForLine(hosts_hook, command);
  Invocation invocation{.arguments = command, .output = Invocation::Stream::kInherit};
  // The blobs come first, where no "--not" has yet turned the meaning of "^".
  const std::string revised = LeaveOut(omitted, invocation).append(input);
  DOCEX_ASSIGN(const Completed packed, Run(invocation, revised));
  return packed.exit_code == 0 ? Status() : Error{Fault::kIo, ""};
}

}  // namespace

Status RunPackHook(const Words& words) {
  const std::optional<FetchOpening> opening =
      words.size() > kOwnWords ? DecodeFetchOpening(FromHex(words[1]).value_or(Bytes()))
                               : std::nullopt;
  if (!opening) return Error{Fault::kUsage, "only `docex serve upload-pack` runs this"};
  const size_t comma = words[0].find(',');
  const os::Pipe end{os::Borrow(words[0].substr(0, comma)), os::Borrow(words[0].substr(comma + 1))};
  if (!end.reader.is_open() || !end.writer.is_open()) return SystemError("reach `docex serve`");
  link::Link link(end, "the client");
  DOCEX_ASSIGN(const int version, ParseCount(words[3], "the link's version"));
  link.set_version(version);
  const Words command(words.begin() + kOwnWords, words.end());
  Bytes input;
  DOCEX_TRY(ReadAll(kStandardInput, AppendTo(input), "standard input"));

  PackRequest request = ParseRequest(command, AsText(input));
  request.min_blob_size = opening->min_blob_size;
  // A new clone with --reference has no refs either, but names the commits that it borrows.
  request.receiver_is_empty =
      opening->receiver_is_empty &&
      std::ranges::none_of(request.revisions, [](const auto& id) { return id.starts_with('^'); });
  Packer packer;
  const Plan plan = PlanOffers(request, packer);
  const Result<Omission> omission = DeliverBlobs(link, plan);
  if (!omission.ok()) {
    link.SendFailure(omission.error());
    return Error{omission.error().fault, ""};
  }
  if (!plan.offers.empty()) DOCEX_TRY(SendBytesWithGit(link, omission->bytes_with_git));
  return PackObjects(command, words[2], omission->blobs, AsText(input));
}

}  // namespace docex::remote
