#include "plugin/diff/office/xml.h"

#include <expat.h>

#include <charconv>
#include <memory>

namespace docex::diff {
namespace {

constexpr size_t kMostXmlDepth = 1000;
constexpr size_t kXmlPieceSize = 1 << 20;
// Expat holds a tag whole, and an older one reads it anew for each piece.
constexpr int64_t kLongestTag = 8 << 20;

// Expat is not asked to resolve prefixes: it would copy a namespace's name for each use.
std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

class XmlWalk {
 public:
  explicit XmlWalk(XmlVisitor& visitor) : visitor_(visitor) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), OnStart, OnEnd);
    XML_SetCharacterDataHandler(parser_.get(), OnText);
    // Without a handler for them, external entities are never read. No office program declares
    // entities or defaults of its own, and those could multiply the text.
    XML_SetStartDoctypeDeclHandler(parser_.get(), OnDoctype);
  }

  bool Run(ByteView xml) {
    for (size_t done = 0;;) {
      const std::string_view piece = AsText(xml).substr(done, kXmlPieceSize);
      done += piece.size();
      const int last = done == xml.size() ? 1 : 0;
      if (XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), last) !=
          XML_STATUS_OK) {
        return stopped_;
      }
      if (last == 1) return true;
      if (static_cast<int64_t>(done) - reached_ > kLongestTag) return false;
    }
  }

 private:
  static XmlWalk& Of(void* context) {
    XmlWalk& walk = *static_cast<XmlWalk*>(context);
    walk.reached_ = XML_GetCurrentByteIndex(walk.parser_.get());
    return walk;
  }

  void Stop() { XML_StopParser(parser_.get(), XML_FALSE); }

  static void OnDoctype(void* context, const char* /*name*/, const char* /*system_id*/,
                        const char* /*public_id*/, int has_declarations) {
    if (has_declarations != 0) Of(context).Stop();
  }

  static void OnStart(void* context, const char* name, const char** attributes) {
    XmlWalk& walk = Of(context);
    if (++walk.depth_ > kMostXmlDepth) walk.Stop();
    if (walk.skipping_ > 0) return;
    const XmlVisitor::Next next = walk.visitor_.Enter({LocalName(name), attributes});
    if (next != XmlVisitor::Next::kEnter) walk.skipping_ = walk.depth_;
    walk.stopped_ = next == XmlVisitor::Next::kStop;
    if (walk.stopped_) walk.Stop();
  }

  static void OnEnd(void* context, const char* name) {
    XmlWalk& walk = Of(context);
    if (walk.skipping_ == 0) walk.visitor_.Leave(LocalName(name));
    if (walk.skipping_ == walk.depth_--) walk.skipping_ = 0;
  }

  static void OnText(void* context, const char* text, int size) {
    XmlWalk& walk = Of(context);
    if (walk.skipping_ == 0) walk.visitor_.Text({text, static_cast<size_t>(size)});
  }

  XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate(nullptr),
                                                                       XML_ParserFree};
  int64_t reached_ = 0;
  size_t depth_ = 0;
  size_t skipping_ = 0;  // The depth of the element that is being skipped.
  bool stopped_ = false;
};

std::optional<std::string_view> FindAttribute(const char** attributes, std::string_view wanted,
                                              bool only_qualified) {
  for (; *attributes != nullptr; attributes += 2) {
    const std::string_view name = attributes[0];
    if (LocalName(name) == wanted && !name.starts_with("xmlns:") &&
        !(only_qualified && name == wanted)) {
      return attributes[1];
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string_view> Element::Find(std::string_view attribute) const {
  return FindAttribute(attributes, attribute, false);
}

std::optional<std::string_view> Element::FindQualified(std::string_view attribute) const {
  return FindAttribute(attributes, attribute, true);
}

uint64_t Element::Number(std::string_view attribute, uint64_t otherwise) const {
  const std::string_view text = Find(attribute).value_or("");
  uint32_t number = 0;
  const bool read =
      std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc();
  return read ? number : otherwise;
}

bool VisitXml(ByteView xml, XmlVisitor& visitor) {
  return xml.size() <= kMostXmlSize && XmlWalk(visitor).Run(xml);
}

bool VisitElements(ByteView xml, const std::function<void(const Element&)>& use) {
  class Each : public XmlVisitor {
   public:
    explicit Each(const std::function<void(const Element&)>& use) : use_(use) {}
    Next Enter(const Element& element) override {
      use_(element);
      return Next::kEnter;
    }

   private:
    const std::function<void(const Element&)>& use_;
  } each(use);
  return VisitXml(xml, each);
}

}  // namespace docex::diff
