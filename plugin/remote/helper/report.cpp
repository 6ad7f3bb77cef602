#include "plugin/remote/helper/report.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/io/text.h"

namespace docex::remote {
namespace {

std::string Describe(const link::ChosenFile& file) {
  constexpr size_t kShownDigits = 12;
  const std::string name = file.version.path.empty() ? file.version.id : Escaped(file.version.path);
  std::string way = "rebuilt from " + file.base.substr(0, kShownDigits);
  if (file.base.empty()) way = "sent whole";
  if (file.base == file.version.id) way = "already there";
  return fmt::format("{}: {}, {}", name, FormatSize(file.version.size), way);
}

// ", 16.0 MiB saved", or nothing.
std::string Saving(const link::Delivery& delivery, uint64_t with_git) {
  // Git's bytes are an estimate, so a narrow lead proves nothing.
  if (with_git < delivery.link_bytes + delivery.link_bytes / 2) return "";
  return fmt::format(", {} saved", FormatSize(with_git - delivery.link_bytes));
}

}  // namespace

void ReportDelivery(const link::Delivery& delivery, uint64_t bytes_with_git,
                    const HelperOptions& options) {
  if (options.quiet() || delivery.files.empty()) return;
  const bool verbose = options.verbosity > 1;
  uint64_t size = 0;
  for (const link::ChosenFile& file : delivery.files) {
    if (verbose) Tell(Describe(file));
    size += file.version.size;
  }
  Tell(fmt::format("{} of {} travelled as {}{}{}", FormatCount(delivery.files.size(), "blob"),
                   FormatSize(size), FormatSize(delivery.link_bytes),
                   verbose ? " in " + FormatCount(delivery.round_trips, "round trip") : "",
                   Saving(delivery, bytes_with_git)));
}

void ReportPlainGit(std::string_view reason, const HelperOptions& options) {
  if (!options.quiet()) Tell(fmt::format("{}; using plain git", reason));
}

}  // namespace docex::remote
