#include <fmt/core.h>

#include "docex/published.h"
#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/io/output.h"
#include "plugin/tool/commands.h"
#include "plugin/web/addresses.h"

namespace docex {
namespace {

struct PublishArguments {
  std::string file;
  std::optional<std::string> budget;
  bool quiet = false;
};

Status RunPublish(const PublishArguments& arguments) {
  DOCEX_ASSIGN(const Input file, Input::Open(arguments.file));
  PublishOptions options;
  if (arguments.budget) {
    DOCEX_ASSIGN(options.budget, ParseBudget(*arguments.budget, file.view().size(), "--budget"));
  }
  const std::string path = arguments.file + std::string(kPublishedSuffix);
  DOCEX_ASSIGN(Output output, Output::Create(path));
  ProgressBar bar("publishing");
  if (!arguments.quiet) options.progress = bar.callback();
  uint64_t size = 0;
  const Status published = Publish(file.view(), options, [&](ByteView piece) {
    size += piece.size();
    return output.Write(piece);
  });
  bar.Erase();
  DOCEX_TRY(file.CheckUnchanged());
  DOCEX_TRY(published);
  DOCEX_TRY(output.Commit());
  if (!arguments.quiet) {
    Tell(fmt::format("wrote '{}', {} for a file of {}; serve the two side by side", path,
                     FormatSize(size), FormatSize(file.view().size())));
  }
  return {};
}

}  // namespace

Command PublishCommand() {
  const auto arguments = std::make_shared<PublishArguments>();
  return {.name = "publish",
          .summary = "Write FILE.docex, so that a static web server can serve updates to FILE",
          .options =
              {
                  {"FILE", &arguments->file, "The file that the server will hold", "", true},
                  {"--budget", &arguments->budget,
                   "Keep FILE.docex within SIZE or N% of FILE (default: 20%)", "SIZE"},
                  {"-q,--quiet", &arguments->quiet, "Print only errors"},
              },
          .details = R"(Run it again whenever FILE changes. A receiver reads only a small part of
FILE.docex; a larger budget helps receivers whose version is further off. If FILE
compresses to less than the budget, FILE.docex holds a compressed copy for them too.

Examples:
  docex publish /var/www/html/data.bin
  docex publish data.bin --budget 5%)",
          .run = [arguments] { return RunPublish(*arguments); }};
}

}  // namespace docex
