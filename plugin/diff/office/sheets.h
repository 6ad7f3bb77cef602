// Spreadsheets, a line for each cell that holds anything: "Sales!B7: =SUM(B1:B6) -> 42".
#pragma once

#include "docex/bytes.h"
#include "plugin/diff/page.h"

namespace docex::diff {

// The texts that the cells of an Excel workbook name by number.
class SharedStrings {
 public:
  void Read(ByteView xml);
  std::string_view At(std::string_view number) const;

 private:
  std::string text_;
  std::vector<uint32_t> ends_;
};

// These are false for a part that is damaged.
bool ShowExcelSheet(ByteView xml, std::string_view sheet, const SharedStrings& strings, Page& page);
bool ShowOpenSheets(ByteView xml, Page& page);

}  // namespace docex::diff
