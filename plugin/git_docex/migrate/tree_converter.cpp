#include "plugin/git_docex/migrate/tree_converter.h"

#include <fmt/core.h>

#include "plugin/filter/encoder.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/git_docex/migrate/attribute_edits.h"
#include "plugin/git_docex/setup/attributes_file.h"

namespace docex::migrate {
namespace {

constexpr const char* kAttributesFile = ".gitattributes";

}  // namespace

Result<ObjectId> TreeConverter::Convert(const ObjectId& tree) {
  DOCEX_ASSIGN(const Converted* converted, ConvertFolder("", tree, nullptr));
  return converted->id.empty() ? editor_.WriteFolder({}) : converted->id;
}

Result<const TreeConverter::Converted*> TreeConverter::ConvertFolder(const std::string& path,
                                                                     const ObjectId& tree,
                                                                     const Scope* outer) {
  const Key key{tree, path, outer};
  if (const auto done = folders_.find(key); done != folders_.end()) return &done->second;
  DOCEX_ASSIGN(const Folder before, editor_.ReadFolder(tree));
  const auto attributes = before.find(kAttributesFile);
  const bool has_attributes = attributes != before.end() && attributes->second.is_file();
  const Scope* scope = outer;
  if (has_attributes || outer == nullptr) {
    DOCEX_ASSIGN(scope, Enter(path, has_attributes ? attributes->second.id : ObjectId(), outer));
  }

  Folder folder = before;
  Converted converted{tree};
  for (auto& [name, item] : folder) {
    if (item.is_folder() && name == kSealedFolder) {
      if (job_.drop_sealed_parts) item.id = {};
    } else if (item.is_folder() || (item.is_file() && !IsGitsOwnFile(name))) {
      DOCEX_ASSIGN(const Converted* inner, item.is_folder()
                                               ? ConvertFolder(path + name + "/", item.id, scope)
                                               : ConvertVersion(path + name, item.id, scope));
      item.id = inner->id;
      converted.exceptions.insert(converted.exceptions.end(), inner->exceptions.begin(),
                                  inner->exceptions.end());
    }
  }
  std::erase_if(folder, [](const auto& named) { return named.second.id.empty(); });
  // The last line of the nearest file outranks all others.
  if (scope != outer) {
    DOCEX_TRY(WriteAttributes(*scope, std::exchange(converted.exceptions, {}), folder));
  }
  if (folder != before) {
    DOCEX_ASSIGN(converted.id, folder.empty() ? ObjectId() : editor_.WriteFolder(folder));
  }
  return &(folders_[key] = std::move(converted));
}

Result<const TreeConverter::Converted*> TreeConverter::ConvertVersion(const std::string& path,
                                                                      const ObjectId& blob,
                                                                      const Scope* scope) {
  LastSeen& last = files_[path];
  if (last.old_blob == blob && last.scope == scope) return &last.converted;
  AttributeRules::Values before, after;
  for (const Scope* each = scope; each != nullptr; each = each->outer) {
    const std::string_view below = std::string_view(path).substr(each->folder.size());
    each->old_rules.Apply(below, before);
    each->new_rules.Apply(below, after);
  }
  FileVersion version{path, blob, before.filter.value_or("")};
  // git would re-encode a stored blob at such a path, so it stays as it is.
  if (before.encoding.value_or("").empty() || version.filter == kDocexFilter) {
    Result<FileVersion> converted = job_.convert(version);
    if (!converted.ok()) return converted.error().About("'" + path + "'");
    version = *std::move(converted);
  }
  last = {blob, scope, {version.blob}};
  if (after.filter.value_or("") != version.filter) {
    last.converted.exceptions = {{path, version.filter}};
  }
  return &last.converted;
}

Result<const TreeConverter::Scope*> TreeConverter::Enter(const std::string& path,
                                                         const ObjectId& attributes,
                                                         const Scope* outer) {
  const Key key{attributes, path, outer};
  if (const auto known = scopes_.find(key); known != scopes_.end()) return &known->second;
  DOCEX_ASSIGN(const std::string text,
               attributes.empty() ? std::string() : editor_.Read(attributes));
  const std::string edited = job_.edit(path, text);
  const Scope* top = outer;
  while (top != nullptr && top->outer != nullptr) top = top->outer;
  Scope scope{outer,
              path,
              text,
              edited,
              AttributeRules(text, top != nullptr ? &top->old_rules : nullptr),
              AttributeRules(edited, top != nullptr ? &top->new_rules : nullptr)};
  return &scopes_.emplace(key, std::move(scope)).first->second;
}

Status TreeConverter::WriteAttributes(const Scope& scope, const Exceptions& exceptions,
                                      Folder& folder) {
  std::string text = scope.new_text;
  for (const auto& [path, filter] : exceptions) {
    text =
        WithFilterLine(std::move(text), PatternForFile(path.substr(scope.folder.size())), filter);
  }
  if (text == scope.old_text) return {};
  TreeItem& item = folder.try_emplace(kAttributesFile, TreeItem{TreeItem::kFile}).first->second;
  if (!item.is_file()) {
    return Error{Fault::kRefused,
                 "a commit's .gitattributes is not a regular file, so git ignores it"};
  }
  if (text.empty()) {
    folder.erase(kAttributesFile);
    return {};
  }
  DOCEX_ASSIGN(item.id, editor_.Write("blob", std::move(text)));
  return {};
}

}  // namespace docex::migrate
