#include "plugin/diff/office/sheets.h"

#include <fmt/core.h>

#include <charconv>
#include <map>
#include <utility>

#include "plugin/diff/office/formulas.h"
#include "plugin/diff/office/paragraphs.h"

namespace docex::diff {
namespace {

constexpr size_t kMostRowSize = 16 << 20;

void ShowCell(Page& page, std::string_view sheet, Address address, std::string_view formula,
              std::string_view value) {
  if (formula.empty() && value.empty()) return;
  std::string line = fmt::format("{}!{}: {}{}", sheet, NameOf(address), formula,
                                 formula.empty() || value.empty() ? "" : " -> ");
  for (const char c : value) {
    if (c == '\n')
      line += kLineBreak;
    else
      line += c;
  }
  page.AddLine(line);
}

// Of Excel's elements, these hold text: "t" itself, "v" a value and "f" a formula. "rPh" holds how
// a word is spoken.
class StringsReader : public XmlVisitor {
 public:
  StringsReader(std::string& text, std::vector<uint32_t>& ends) : text_(text), ends_(ends) {}

  Next Enter(const Element& element) override {
    in_text_ = element.name == "t";
    return element.name == "rPh" ? Next::kSkip : Next::kEnter;
  }
  void Leave(std::string_view name) override {
    in_text_ = false;
    if (name == "si") ends_.push_back(text_.size());
  }
  void Text(std::string_view piece) override {
    if (in_text_) text_ += piece;
  }

 private:
  std::string& text_;
  std::vector<uint32_t>& ends_;
  bool in_text_ = false;
};

class ExcelReader : public XmlVisitor {
 public:
  ExcelReader(std::string_view sheet, const SharedStrings& strings, Page& page)
      : sheet_(sheet), strings_(strings), page_(page) {}

  Next Enter(const Element& element) override {
    const std::string_view name = element.name;
    if (!page_.takes_lines()) return Next::kStop;
    if (name == "rPh" || name == "extLst") return Next::kSkip;
    if (name == "row") address_ = {0, static_cast<int64_t>(element.Number("r", address_.row + 1))};
    if (name == "c") {
      address_ = ParseCellAddress(element.Find("r").value_or(""))
                     .value_or(Address{address_.column + 1, address_.row});
      cell_ = {.type = std::string(element.Find("t").value_or(""))};
    }
    if (name == "f" && element.Find("t") == "shared") cell_.shared = element.Number("si", 0);
    target_ = name == "f" ? &cell_.formula : name == "v" || name == "t" ? &cell_.value : nullptr;
    return Next::kEnter;
  }

  void Leave(std::string_view name) override {
    target_ = nullptr;
    if (name != "c") return;
    if (cell_.shared && !cell_.formula.empty()) {
      shared_[*cell_.shared] = {address_, cell_.formula};
    } else if (const auto first = shared_.find(cell_.shared.value_or(UINT64_MAX));
               first != shared_.end()) {
      cell_.formula = MovedFormula(first->second.second, first->second.first, address_);
    }
    std::string_view value = cell_.value;
    if (cell_.type == "s") value = strings_.At(value);
    if (cell_.type == "b" && !value.empty()) value = value == "0" ? "FALSE" : "TRUE";
    ShowCell(page_, sheet_, address_, cell_.formula.empty() ? "" : "=" + cell_.formula, value);
  }

  void Text(std::string_view piece) override {
    if (target_ != nullptr) *target_ += piece;
  }

 private:
  struct Cell {
    std::string type;
    std::string formula;
    std::string value;
    std::optional<uint64_t> shared;
  };

  std::string_view sheet_;
  const SharedStrings& strings_;
  Page& page_;
  Address address_;
  Cell cell_;
  std::string* target_ = nullptr;
  std::map<uint64_t, std::pair<Address, std::string>> shared_;
};

// A cell or a row may stand for many that are the same.
class OpenSheetsReader : public XmlVisitor {
 public:
  explicit OpenSheetsReader(Page& page) : page_(page) {}

  Next Enter(const Element& element) override {
    const std::string_view name = element.name;
    if (!page_.takes_lines()) return Next::kStop;
    if (name == "annotation" || name == "frame" || name == "tracked-changes" ||
        (in_cell_ && name == "table"))
      return Next::kSkip;
    if (in_cell_) return paragraphs_.Enter(element);
    if (name == "table") {
      sheet_ = element.Find("name").value_or("");
      row_ = 1;
    } else if (name == "table-row") {
      rows_ = static_cast<int64_t>(element.Number("number-rows-repeated", 1));
      column_ = 1;
    } else if (IsCell(name)) {
      BeginCell(element);
    }
    return Next::kEnter;
  }

  void Leave(std::string_view name) override {
    if (in_cell_ && !IsCell(name)) return paragraphs_.Leave(name);
    if (std::exchange(in_cell_, false)) {
      column_ += cell_.count;
      if (cell_.value.empty()) cell_.value = std::move(text_);
      const bool holds = !cell_.formula.empty() || !cell_.value.empty();
      if (holds) row_size_ += sizeof(Cell) + cell_.formula.size() + cell_.value.size();
      if (holds && cell_.count > 0 && row_size_ <= kMostRowSize) cells_.push_back(std::move(cell_));
    }
    if (name == "table-row") EndRow();
  }

  void Text(std::string_view piece) override { paragraphs_.Text(piece); }

 private:
  struct Cell {
    int64_t column = 0;
    int64_t count = 0;
    std::string formula;
    std::string value;
  };

  static bool IsCell(std::string_view name) {
    return name == "table-cell" || name == "covered-table-cell";
  }

  // Its text is only the value as some format shows it.
  void BeginCell(const Element& element) {
    in_cell_ = true;
    text_.clear();
    std::string_view formula = element.Find("formula").value_or("");
    if (formula.starts_with("of:")) formula.remove_prefix(3);
    cell_ = {column_, static_cast<int64_t>(element.Number("number-columns-repeated", 1)),
             std::string(formula)};
    for (const char* kind : {"value", "date-value", "time-value", "boolean-value"}) {
      if (const auto value = element.Find(kind)) cell_.value = *value;
    }
  }

  void EndRow() {
    for (int64_t row = row_; row < row_ + rows_ && !cells_.empty() && page_.takes_lines(); ++row) {
      for (const Cell& cell : cells_) {
        for (int64_t i = 0; i < cell.count && page_.takes_lines(); ++i) {
          ShowCell(page_, sheet_, {cell.column + i, row}, cell.formula, cell.value);
        }
      }
    }
    if (std::exchange(row_size_, 0) > kMostRowSize) page_.AddLine("cut: too long a row");
    row_ += rows_;
    cells_.clear();
  }

  Page& page_;
  std::string sheet_;
  int64_t row_ = 1;
  int64_t rows_ = 1;
  int64_t column_ = 1;
  size_t row_size_ = 0;
  bool in_cell_ = false;
  Cell cell_;
  std::vector<Cell> cells_;
  std::string text_;
  ParagraphReader paragraphs_{Family::kOpenDocument, [this](std::string_view paragraph) {
                                text_.append(text_.empty() ? "" : "\n").append(paragraph);
                                return text_.size() < kMostShownBytes;
                              }};
};

}  // namespace

void SharedStrings::Read(ByteView xml) {
  StringsReader reader(text_, ends_);
  VisitXml(xml, reader);
}

std::string_view SharedStrings::At(std::string_view number) const {
  size_t index = SIZE_MAX;
  std::from_chars(number.data(), number.data() + number.size(), index);
  if (index >= ends_.size()) return "(a text that cannot be read)";
  const size_t start = index == 0 ? 0 : ends_[index - 1];
  return std::string_view(text_).substr(start, ends_[index] - start);
}

bool ShowExcelSheet(ByteView xml, std::string_view sheet, const SharedStrings& strings,
                    Page& page) {
  ExcelReader reader(sheet, strings, page);
  return VisitXml(xml, reader);
}

bool ShowOpenSheets(ByteView xml, Page& page) {
  OpenSheetsReader reader(page);
  return VisitXml(xml, reader);
}

}  // namespace docex::diff
