// `git docex migrate info`: the estimates, as a table with advice or as JSON.
#pragma once

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {

struct InfoArguments {
  SelectionArguments selection;
  std::string top = "20";
  bool json = false;
  std::optional<std::string> unit;
  std::optional<std::string> pointers;
  bool fixup = false;
  bool yes = false;  // Nothing reads it: there is no question.
};

Status RunInfo(VersionStore& store, const InfoArguments& arguments);

}  // namespace docex::migrate
