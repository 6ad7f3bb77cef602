#include "plugin/diff/page.h"

#include "plugin/io/text.h"

namespace docex::diff {

void Page::AddHeading(std::string_view text) {
  if (takes_headings())
    Add("", text, 4, headings_cut_, "cut: too much to show, so no more follows");
}

void Page::AddLine(std::string_view text) {
  if (!takes_lines()) return;
  lines_cut_at_ = text_.size();
  Add("  ", text, 3, lines_cut_, "cut: too much text to show, so only names and digests follow");
}

void Page::GoBackTo(Mark mark) {
  // A notice of a cut must stay.
  if (!takes_headings() || (lines_cut_ && lines_cut_at_ >= mark.bytes)) return;
  text_.resize(mark.bytes);
  lines_ = mark.lines;
}

void Page::Add(std::string_view indent, std::string_view text, size_t quarters, bool& cut,
               std::string_view notice) {
  const size_t most = kMostShownBytes / 4 * quarters;
  const std::string shown = text.size() < most ? Escaped(text) : "";
  cut = text_.size() + std::max(text.size(), shown.size()) >= most ||
        ++lines_ >= kMostShownLines / 4 * quarters;
  text_.append(cut || text.empty() ? "" : indent).append(cut ? notice : shown) += '\n';
}

}  // namespace docex::diff
