// The lines of .gitattributes that hand paths to docex. Other lines are never changed.
#pragma once

#include <string>
#include <vector>

namespace docex {

// A pattern that matches the file `name`, in the folder of the .gitattributes, and nothing else.
std::string PatternForFile(std::string_view name);

// What a user means by "./a" and "folder/", neither of which would match anything.
std::string NormalizePattern(std::string_view pattern);

std::vector<std::string> TrackedPatterns(std::string_view text);
std::string WithPattern(std::string text, std::string_view pattern);
std::string WithoutPattern(std::string_view text, std::string_view pattern);

}  // namespace docex
