#include "plugin/diff/office/documents.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/diff/office/paragraphs.h"

namespace docex::diff {
namespace {

constexpr size_t kLongestLabel = 256;

// Its content is empty unless it is whole.
Unpacked UnpackPart(const Archive& archive, Unpacker& unpacker, std::string_view name) {
  const Member* member = archive.Find(name);
  Unpacked part = member != nullptr ? unpacker.Unpack(*member) : Unpacked();
  return part.whole() ? std::move(part) : Unpacked();
}

}  // namespace

std::optional<Document> Document::Open(const Archive& archive, Unpacker& unpacker) {
  const auto has = [&](std::string_view name) { return archive.Find(name) != nullptr; };
  if (has("mimetype") && has("content.xml")) {
    const Unpacked type = UnpackPart(archive, unpacker, "mimetype");
    if (!AsText(type.content).starts_with("application/vnd.oasis.opendocument."))
      return std::nullopt;
    const bool sheets = AsText(type.content).find("spreadsheet") != std::string_view::npos;
    return Document(sheets ? Kind::kOpenSheets : Kind::kOpenText);
  }
  if (has("word/document.xml") || has("word/document2.xml")) return Document(Kind::kWord);
  std::optional<Document> document;
  if (has("xl/workbook.xml")) {
    document = Document(Kind::kWorkbook);
    document->ReadLabels(archive, unpacker, "xl/", "workbook.xml");
    document->strings_.Read(UnpackPart(archive, unpacker, "xl/sharedStrings.xml").content);
  } else if (has("ppt/presentation.xml")) {
    document = Document(Kind::kSlides);
    document->ReadLabels(archive, unpacker, "ppt/", "presentation.xml");
  }
  return document;
}

// The main part lists the sheets or the slides by id, and its relationships give each id's part.
void Document::ReadLabels(const Archive& archive, Unpacker& unpacker, const std::string& folder,
                          const std::string& main_part) {
  std::map<std::string, std::string, std::less<>> labels_by_id;
  VisitElements(
      UnpackPart(archive, unpacker, folder + main_part).content, [&](const Element& element) {
        const std::optional<std::string_view> id = element.FindQualified("id");
        if (!id || (element.name != "sheet" && element.name != "sldId") ||
            labels_by_id.size() == kMostMembers)
          return;
        const std::string number = std::to_string(labels_by_id.size() + 1);
        labels_by_id.emplace(*id, element.Find("name").value_or(number).substr(0, kLongestLabel));
      });
  const std::string relationships = fmt::format("{}_rels/{}.rels", folder, main_part);
  VisitElements(UnpackPart(archive, unpacker, relationships).content, [&](const Element& element) {
    const auto label = labels_by_id.find(element.Find("Id").value_or(""));
    const std::string target(element.Find("Target").value_or(""));
    const std::string part = target.starts_with('/') ? target.substr(1) : folder + target;
    if (label != labels_by_id.end() && archive.Find(part) != nullptr) labels_[part] = label->second;
  });
}

void Document::Arrange(std::vector<const Member*>& parts) const {
  if (kind_ != Kind::kWorkbook) return;
  std::ranges::stable_sort(parts, {}, [this](const Member* part) { return TitleOf(part->name); });
}

std::string Document::TitleOf(const std::string& part) const {
  const auto label = labels_.find(part);
  if (label == labels_.end()) return "";
  return fmt::format("{} {}, ", kind_ == Kind::kSlides ? "slide" : "sheet", label->second);
}

bool Document::HoldsText(const std::string& part) const {
  if (!part.ends_with(".xml")) return false;
  switch (kind_) {
    case Kind::kWord:
      return part.starts_with("word/");
    case Kind::kSlides:
      return part.starts_with("ppt/") && !part.starts_with("ppt/slideLayouts/") &&
             part.find("Masters/") == std::string::npos;
    case Kind::kWorkbook:
      return labels_.contains(part) || part.starts_with("xl/worksheets/");
    case Kind::kOpenText:
    case Kind::kOpenSheets:
      break;
  }
  return part == "content.xml" || (part == "styles.xml" && kind_ == Kind::kOpenText);
}

void Document::ShowPart(const std::string& part, ByteView content, Page& page) const {
  if (!HoldsText(part)) return;
  if (content.size() > kMostXmlSize) return page.AddLine("cut: too large a part to read");
  const size_t before = page.size();
  bool sound = false;
  if (kind_ == Kind::kWorkbook) {
    const auto label = labels_.find(part);
    sound = ShowExcelSheet(content, label != labels_.end() ? label->second : part, strings_, page);
  } else if (kind_ == Kind::kOpenSheets) {
    sound = ShowOpenSheets(content, page);
  } else {
    ParagraphReader reader(kind_ == Kind::kOpenText ? Family::kOpenDocument : Family::kMicrosoft,
                           [&page](std::string_view paragraph) {
                             page.AddLine(paragraph);
                             return page.takes_lines();
                           });
    sound = VisitXml(content, reader);
  }
  if (!sound) page.GoBackTo(before);
}

}  // namespace docex::diff
