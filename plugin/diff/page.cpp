#include "plugin/diff/page.h"

#include "plugin/io/text.h"

namespace docex::diff {

void Page::AddHeading(std::string_view text) {
  if (takes_headings())
    Add("", text, 4, headings_cut_, "cut: too much to show, so no more follows");
}

void Page::AddLine(std::string_view text) {
  if (!takes_lines()) return;
  Add("  ", text, 3, lines_cut_, "cut: too much text to show, so only names and digests follow");
}

void Page::GoBackTo(size_t size) {
  // A notice of a cut must stay.
  if (takes_lines()) text_.resize(size);
}

void Page::Add(std::string_view indent, std::string_view text, size_t quarters, bool& cut,
               std::string_view notice) {
  const size_t most = kMostShownBytes / 4 * quarters;
  const std::string shown = text.size() < most ? Escaped(text) : "";
  cut = bytes_ + std::max(text.size(), shown.size()) >= most ||
        ++lines_ >= kMostShownLines / 4 * quarters;
  if (!cut) bytes_ += indent.size() + shown.size() + 1;
  text_.append(cut || text.empty() ? "" : indent).append(cut ? notice : shown) += '\n';
}

}  // namespace docex::diff
