// Tells office documents from other archives, and which of their parts hold what people wrote.
#pragma once

#include <map>

#include "plugin/diff/office/sheets.h"
#include "plugin/diff/unpacker.h"

namespace docex::diff {

class Document {
 public:
  enum class Kind : uint8_t { kWord, kSlides, kWorkbook, kOpenText, kOpenSheets };

  // Nothing for any other archive.
  static std::optional<Document> Open(const Archive& archive, Unpacker& unpacker);

  // Puts sheets last and by name, since their parts are numbered anew when one is moved.
  void Arrange(std::vector<const Member*>& parts) const;
  // "slide 3, ", "sheet Sales, ", or nothing.
  std::string TitleOf(const std::string& part) const;
  // Adds nothing for a part that has no text, or is damaged.
  void ShowPart(const std::string& part, ByteView content, Page& page) const;

 private:
  explicit Document(Kind kind) : kind_(kind) {}
  void ReadLabels(const Archive& archive, Unpacker& unpacker, const std::string& folder,
                  const std::string& main_part);
  bool HoldsText(const std::string& part) const;

  Kind kind_;
  std::map<std::string, std::string> labels_;  // By part: a slide's number, or a sheet's name.
  SharedStrings strings_;
};

}  // namespace docex::diff
