// The lines of .gitattributes that hand paths to docex. Other lines are never changed.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace docex {

// Some editors on Windows start a file with it.
inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
// Starts a line that defines a macro.
inline constexpr std::string_view kMacroMark = "[attr]";

// A line's pattern, then its attributes. Empty for a comment.
std::vector<std::string> AttributeWords(std::string_view line);
// A pattern as a line has to spell it.
std::string QuotePattern(std::string_view pattern);

// A pattern that matches the file `name`, in the folder of the .gitattributes, and nothing else.
std::string PatternForFile(std::string_view name);

// What a user means by "./a" and "folder/", neither of which would match anything.
std::string NormalizePattern(std::string_view pattern);

// What each macro stands for, with the macros in it spelled out. Only the top file may define one.
using MacroWords = std::map<std::string, std::vector<std::string>>;
MacroWords ReadMacros(std::string_view top_text);

std::vector<std::string> TrackedPatterns(std::string_view text, const MacroWords& macros);
bool IsLockable(std::string_view line, const MacroWords& macros);
// Changes nothing if it is tracked. The line takes the place of any that Git LFS has for the same
// pattern, and keeps that line's other attributes.
std::string WithPattern(std::string text, std::string_view pattern, const MacroWords& macros);
// For a tracked pattern: sets or removes the attribute by which Git LFS knows a file to lock.
std::string WithLockable(std::string_view text, std::string_view pattern, bool lockable,
                         const MacroWords& macros);
std::string WithoutPattern(std::string_view text, std::string_view pattern,
                           const MacroWords& macros);

}  // namespace docex
