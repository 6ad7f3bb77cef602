// The lines of .gitattributes that hand paths to docex. Other lines are never changed.
#pragma once

#include <string>
#include <vector>

namespace docex {

// A line's pattern, then its attributes. Empty for a comment.
std::vector<std::string> AttributeWords(std::string_view line);
// A pattern as a line has to spell it.
std::string QuotePattern(std::string_view pattern);

// A pattern that matches the file `name`, in the folder of the .gitattributes, and nothing else.
std::string PatternForFile(std::string_view name);

// What a user means by "./a" and "folder/", neither of which would match anything.
std::string NormalizePattern(std::string_view pattern);

std::vector<std::string> TrackedPatterns(std::string_view text);
// Changes nothing if it is tracked. The line takes the place of any that Git LFS has for the same
// pattern, and keeps that line's other attributes.
std::string WithPattern(std::string text, std::string_view pattern);
// For a tracked pattern: sets or removes the attribute by which Git LFS knows a file to lock.
std::string WithLockable(std::string_view text, std::string_view pattern, bool lockable);
std::string WithoutPattern(std::string_view text, std::string_view pattern);

}  // namespace docex
