// XML through expat. It reads nothing but the bytes that it is given.
#pragma once

#include <optional>

#include "docex/bytes.h"

namespace docex::diff {

// Names are without their namespace, since each format has several spellings of its own.
struct Element {
  std::string_view name;
  const char** attributes;

  std::optional<std::string_view> Find(std::string_view attribute) const;
  // As Find, among the attributes that have a namespace.
  std::optional<std::string_view> FindQualified(std::string_view attribute) const;
  uint64_t Number(std::string_view attribute, uint64_t otherwise) const;
};

class XmlVisitor {
 public:
  enum class Next : uint8_t { kEnter, kSkip, kStop };

  virtual ~XmlVisitor() = default;
  // Leave is called only for an element that was entered.
  virtual Next Enter(const Element& element) = 0;
  virtual void Leave(std::string_view /*name*/) {}
  virtual void Text(std::string_view /*piece*/) {}
};

inline constexpr size_t kMostXmlSize = size_t{256} << 20;

// False if it is damaged or too large, declares an entity, or nests absurdly deep.
bool VisitXml(ByteView xml, XmlVisitor& visitor);
// Shows each element to `use`.
bool VisitElements(ByteView xml, const std::function<void(const Element&)>& use);

}  // namespace docex::diff
