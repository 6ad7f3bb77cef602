// How a migration changes the text of a .gitattributes, in broad strokes. Nothing here has to be
// right for every file: attribute_plan.h asks git what came of it. Export undoes what import did,
// byte for byte where it can.
#pragma once

#include "plugin/git_docex/migrate/oracle.h"
#include "plugin/git_docex/setup/attributes_file.h"

namespace docex::migrate {

// Stands before the lines for single files, where commits differ in those. Without a line that all
// have, a change there would conflict with a line that another branch has appended.
inline constexpr std::string_view kSingleFilesNote =
    "# git docex migrate: some commits have lines for single files below this one.";

struct FilterSwitch {
  std::string_view from;
  std::string_view to;
  // Whether the migration takes all that this pattern matches.
  std::function<bool(const std::string&)> covers;
  bool covers_macros = false;
  // Whether a diff or merge driver of this name belongs to `from`.
  std::function<bool(const std::string&)> owns_driver;
  bool keeps_minus_text = false;  // On a line that loses its filter.
  MacroWords macros;              // Those of the top file, before the switch.

  std::string Apply(std::string_view text) const;
};

// Adds `lines`, each of which ends with a newline.
std::string WithLines(std::string text, std::string_view lines);

}  // namespace docex::migrate
