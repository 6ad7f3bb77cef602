#include "plugin/diff/office/paragraphs.h"

#include <algorithm>
#include <array>

#include "plugin/diff/page.h"

namespace docex::diff {
namespace {

// Properties hold tab stops, and a fallback repeats a text box for older programs.
constexpr auto kSkippedOfMicrosoft =
    std::to_array<std::string_view>({"pPr", "rPr", "lstStyle", "Fallback", "del", "moveFrom"});
// The last two are a footnote's number, and a picture in Base64.
constexpr auto kSkippedOfOpenDocument =
    std::to_array<std::string_view>({"tracked-changes", "note-citation", "binary-data"});
constexpr uint64_t kMostSpaces = 200;

}  // namespace

bool ParagraphReader::IsParagraph(std::string_view name) const {
  return name == "p" || (family_ == Family::kOpenDocument && name == "h");
}

// The page says that it is cut when it meets a paragraph of this size.
void ParagraphReader::Append(std::string_view piece) {
  if (!starts_.empty() && text_.size() < kMostShownBytes) text_ += piece;
}

XmlVisitor::Next ParagraphReader::Enter(const Element& element) {
  if (!goes_on_) return Next::kStop;
  const std::string_view name = element.name;
  std::span<const std::string_view> skipped = kSkippedOfMicrosoft;
  if (family_ == Family::kOpenDocument) skipped = kSkippedOfOpenDocument;
  if (std::ranges::count(skipped, name) > 0) return Next::kSkip;
  // A comment starts with who made it, and when.
  if (comment_begun_ && name != "p" && name != "list") return Next::kSkip;
  comment_begun_ = name == "annotation";
  if (IsParagraph(name)) starts_.push_back(text_.size());
  in_text_ = name == "t";
  if (name == "tab") Append("\t");
  if (name == "br" || name == "cr" || name == "line-break") Append(kLineBreak);
  if (name == "noBreakHyphen") Append("-");
  if (family_ == Family::kOpenDocument && name == "s") {
    Append(std::string(std::min(element.Number("c", 1), kMostSpaces), ' '));
  }
  return Next::kEnter;
}

void ParagraphReader::Leave(std::string_view name) {
  in_text_ = comment_begun_ = false;
  if (!IsParagraph(name)) return;
  const std::string_view paragraph = std::string_view(text_).substr(starts_.back());
  if (!paragraph.empty()) goes_on_ = goes_on_ && use_(paragraph);
  text_.resize(starts_.back());
  starts_.pop_back();
}

void ParagraphReader::Text(std::string_view piece) {
  if (family_ == Family::kOpenDocument || in_text_) Append(piece);
}

}  // namespace docex::diff
