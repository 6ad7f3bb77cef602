// Collects the lines that show a file, within the limits of docs/limits.md.
#pragma once

#include <string>
#include <string_view>

namespace docex::diff {

inline constexpr size_t kMostShownBytes = size_t{64} << 20;
inline constexpr size_t kMostShownLines = 2'000'000;

// Only headings start with a letter, so git names the nearest one in each hunk's header.
class Page {
 public:
  // Both escape the text. Lines stop a quarter short of the limits, which leaves room to name the
  // members that follow.
  void AddHeading(std::string_view text);
  void AddLine(std::string_view text);
  bool takes_headings() const { return !headings_cut_; }
  bool takes_lines() const { return !lines_cut_ && !headings_cut_; }

  // For a member that turns out to be damaged. What is taken back still counts against the limits,
  // which thus bound the time too.
  size_t size() const { return text_.size(); }
  void GoBackTo(size_t size);

  std::string Take() { return std::move(text_); }

 private:
  void Add(std::string_view indent, std::string_view text, size_t quarters, bool& cut,
           std::string_view notice);

  std::string text_;
  size_t bytes_ = 0;
  size_t lines_ = 0;
  bool lines_cut_ = false;
  bool headings_cut_ = false;
};

}  // namespace docex::diff
