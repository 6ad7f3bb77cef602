#include "plugin/remote/helper/report.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/link/peer_text.h"

namespace docex::remote {
namespace {

std::string Describe(const link::ChosenFile& file) {
  constexpr size_t kShownDigits = 12;
  const std::string name =
      file.version.path.empty() ? file.version.id : link::Printable(file.version.path);
  std::string way = "rebuilt from " + file.base.substr(0, kShownDigits);
  if (file.base.empty()) way = "sent whole";
  if (file.base == file.version.id) way = "already there";
  return fmt::format("{}: {}, {}", name, FormatSize(file.version.size), way);
}

// ", 16.0 MiB saved", or nothing.
std::string Saving(const link::Delivery& delivery, const WholeSizes& whole_sizes) {
  uint64_t with_git = 0;
  // Of several blobs that resemble one old version, git may send one and build the others on it.
  link::IdSet bases;
  for (const link::ChosenFile& file : delivery.files) {
    if (!whole_sizes.contains(file.version.id)) bases.insert(file.base);
  }
  for (const link::ChosenFile& file : delivery.files) {
    const auto whole = whole_sizes.find(file.version.id);
    if (whole != whole_sizes.end() && (file.base.empty() || bases.insert(file.base).second)) {
      with_git += whole->second;
    }
  }
  // The sizes are estimates, so a narrow lead proves nothing.
  if (with_git < delivery.link_bytes + delivery.link_bytes / 2) return "";
  return fmt::format(", {} saved", FormatSize(with_git - delivery.link_bytes));
}

}  // namespace

void ReportDelivery(const link::Delivery& delivery, const WholeSizes& whole_sizes,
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
                   Saving(delivery, whole_sizes)));
}

void ReportPlainGit(std::string_view reason, const HelperOptions& options) {
  if (!options.quiet()) Tell(fmt::format("{}; using plain git", reason));
}

}  // namespace docex::remote
