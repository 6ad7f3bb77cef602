#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"

namespace docex {
namespace {

using Json = nlohmann::ordered_json;

struct LsFilesArguments {
  std::optional<std::string> revision;
  bool json = false;
};

// Stored blobs wherever they are, and whatever the index has at a tracked path.
Result<std::vector<Entry>> ListFiles(VersionStore& store, const LsFilesArguments& arguments) {
  if (!arguments.revision && !store.repository().work_tree().empty()) {
    return ListTrackedFiles(store.repository());
  }
  DOCEX_ASSIGN(std::vector<Entry> files,
               ListTree(store.git(), arguments.revision.value_or("HEAD")));
  std::erase_if(files, [&](const Entry& file) {
    if (!file.is_file()) return true;
    const Result<BlobInfo> info = store.Examine(file.id);
    return info.ok() && (info->kind == BlobKind::kPlain || info->kind == BlobKind::kAbsent);
  });
  return files;
}

Json ToJson(const Entry& file, const Footprint& footprint) {
  const StoredHeader* header = footprint.header;
  const bool has_base = header != nullptr && !header->chain.empty();
  return {{"path", file.path},
          {"blob", file.id},
          {"form", footprint.form},
          {"size", footprint.size},
          {"stored_size", footprint.stored_size},
          {"depth", footprint.depth},
          {"base", has_base ? Json(header->chain[0]) : Json()},
          {"parts", header != nullptr ? header->parts.size() : 0},
          {"sha256", header != nullptr ? Json(ToHex(header->digest)) : Json()}};
}

Status RunLsFiles(VersionStore& store, const LsFilesArguments& arguments) {
  DOCEX_ASSIGN(const std::vector<Entry> files, ListFiles(store, arguments));
  Json rows = Json::array();
  std::string table;
  for (const Entry& file : files) {
    const Footprint footprint = Measure(store, file.id);
    rows.push_back(ToJson(file, footprint));
    table +=
        fmt::format("{:>11} {:>11} {:>5}  {:<7}  {}\n", FormatSize(footprint.size),
                    FormatSize(footprint.stored_size), footprint.depth, footprint.form, file.path);
  }
  if (arguments.json) {
    const Json document{{"files", rows}};
    return Print(document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
  }
  if (files.empty()) return {};
  return Print(fmt::format("{:>11} {:>11} {:>5}  {:<7}  path\n{}", "size", "stored", "depth",
                           "form", table));
}

}  // namespace

Command LsFilesCommand() {
  const auto arguments = std::make_shared<LsFilesArguments>();
  return {
      .name = "ls-files",
      .summary = "List tracked files with their size, stored size and chain depth",
      .options = {{"REVISION", &arguments->revision, "A commit to list instead of the index"},
                  {"--json", &arguments->json, "Print JSON, with sizes in bytes"}},
      .details =
          R"(Forms: summary (needs `depth` bases), inside (the same, of the unpacked file), whole
(compressed), plain (committed without docex, or empty), absent (left out of a partial clone),
damaged.)",
      .run = WithStore([arguments](VersionStore& store) { return RunLsFiles(store, *arguments); })};
}

}  // namespace docex
