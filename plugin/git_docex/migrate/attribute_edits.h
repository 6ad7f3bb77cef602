// How a migration changes the text of a .gitattributes. Export undoes what import did, byte for
// byte.
#pragma once

#include "plugin/git_docex/migrate/patterns.h"

namespace docex::migrate {

// The values of the attribute `filter` that a migration deals in.
inline constexpr std::string_view kDocexFilter = "docex";
inline constexpr std::string_view kLfsFilter = "lfs";
inline constexpr std::string_view kNoFilter;

// Hands the lines with filter `from` to filter `to`, if `choice` takes all that they match.
// `folder` is the file's own, with a slash at its end unless it is the top.
std::string SwitchFilter(std::string_view text, const std::string& folder, const PathChoice& choice,
                         std::string_view from, std::string_view to);

// Adds a line that gives `filter` to what `pattern` matches.
std::string WithFilterLine(std::string text, std::string_view pattern, std::string_view filter);

}  // namespace docex::migrate
