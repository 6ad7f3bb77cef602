// Any bytes at all, as a file to show in a diff. After a first byte that names an office part, they
// are that part, since a fuzzer would not get past a zip's checksums.
#include "plugin/diff/show.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/diff/line_diff.h"
#include "plugin/diff/office/paragraphs.h"
#include "plugin/diff/office/sheets.h"
#include "plugin/io/text.h"
#include "tests/fuzz/target.h"
#include "tests/support/containers.h"

namespace docex::fuzz {
namespace {

// One member, after a record of pax.
Bytes SmallTar() {
  Bytes tar(2048);
  for (const auto& [at, type, data] :
       {std::tuple(0, 'x', "9 path=b\n"), std::tuple(1024, '0', "12345678\n")}) {
    const auto put = [&tar, start = at](int place, std::string_view text) {
      std::ranges::copy(text, tar.begin() + start + place);
    };
    put(0, "a");
    put(124, "11");
    put(156, {&type, 1});
    put(148, fmt::format("{:o}", 'a' + 2 * '1' + type + 8 * ' '));
    put(512, data);
  }
  return tar;
}

}  // namespace

std::vector<Bytes> Seeds() {
  std::vector<Bytes> seeds = TextSeeds({
      "w<d><w:p><w:r><w:t>a&amp;</w:t><w:tab/></w:r><w:p><w:t>b</w:t></w:p></w:p></d>",
      "o<d><t:p>a<t:s t:c='3'/><t:h>b</t:h></t:p></d>",
      // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): a long line.
      "x<w><si><t>a</t></si><row r='2'><c r='A2' t='s'><v>0</v></c><c><f t='shared' si='0'>"
      "$A1+B:B+'a'!C$3</f></c><c><f t='shared' si='0'/></c></row></w>",
      "s<table name='S'><table-row number-rows-repeated='2'><table-cell formula='of:=1' value='1' "
      "number-columns-repeated='2'><p>a</p></table-cell></table-row></table>",
      "la\nb\nc\na\nd\r\n\tb\na\nc\nd",
  });
  const Bytes text(OldFile().begin(), OldFile().begin() + 40);
  for (const Bytes& file : {test::Zip({text, test::Png(text)}, {.level = 0}), test::Png(text),
                            SmallTar(), test::Gzip(SmallTar())}) {
    seeds.push_back(test::Join({AsBytes("f"), file}));
  }
  return seeds;
}

void Run(ByteView input) {
  if (input.empty()) return;
  const ByteView rest = input.subspan(1);
  diff::Page page;
  diff::SharedStrings strings;
  diff::ParagraphReader paragraphs(
      input[0] == 'w' ? diff::Family::kMicrosoft : diff::Family::kOpenDocument,
      [&page](std::string_view paragraph) {
        page.AddLine(paragraph);
        return true;
      });
  if (input[0] == 'w' || input[0] == 'o') diff::VisitXml(rest, paragraphs);
  if (input[0] == 's') diff::ShowOpenSheets(rest, page);
  if (input[0] == 'x') {
    strings.Read(rest);
    diff::ShowExcelSheet(rest, "S", strings, page);
  }
  std::string shown = input[0] == 'f' ? diff::ShowBinary(rest) : page.Take();
  if (input[0] == 'l') {
    const size_t middle = rest.size() / 2;
    Bytes hunks;
    Expect(diff::WriteHunks(AsText(rest.first(middle)), AsText(rest.subspan(middle)), true,
                            AppendTo(hunks))
               .ok(),
           "a diff is written");
    shown = AsText(hunks);
  }
  Expect(shown.size() <= diff::kMostShownBytes + 1000, "the output is bounded");
  std::erase(shown, '\n');
  Expect(Escaped(shown) == shown, "no control character is shown");
}

}  // namespace docex::fuzz
