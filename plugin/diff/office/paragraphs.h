// The text of documents and slides, a paragraph at a time.
#pragma once

#include "plugin/diff/office/xml.h"

namespace docex::diff {

enum class Family : uint8_t { kMicrosoft, kOpenDocument };

// A paragraph inside another, such as a text box or a footnote, comes before that one. Empty
// paragraphs are left out, and so is text that is marked as deleted.
class ParagraphReader : public XmlVisitor {
 public:
  // `use` returns whether to go on.
  ParagraphReader(Family family, std::function<bool(std::string_view)> use)
      : family_(family), use_(std::move(use)) {}

  Next Enter(const Element& element) override;
  void Leave(std::string_view name) override;
  void Text(std::string_view piece) override;

 private:
  bool IsParagraph(std::string_view name) const;
  void Append(std::string_view piece);

  Family family_;
  std::function<bool(std::string_view)> use_;
  std::string text_;            // Of all open paragraphs.
  std::vector<size_t> starts_;  // Of each in `text_`.
  bool in_text_ = false;
  bool comment_begun_ = false;
  bool goes_on_ = true;
};

// Stands for a line break inside a paragraph or a cell.
inline constexpr std::string_view kLineBreak = "\\n";

}  // namespace docex::diff
