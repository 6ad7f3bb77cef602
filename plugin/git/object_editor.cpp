#include "plugin/git/object_editor.h"

#include <cstdlib>

namespace docex {
namespace {

constexpr size_t kMaxPreloadedBytes = 128 << 20;
constexpr size_t kMaxWaitingBytes = 32 << 20;

}  // namespace

Status ObjectEditor::Preload(const Range& range) {
  DOCEX_ASSIGN(const std::string ids,
               git_.Run({"rev-list", "--objects", "--no-object-names", "--filter=blob:none",
                         "--missing=allow-any", "--stdin"},
                        Lines(range.include) + Lines(range.exclude, "^")));
  DOCEX_ASSIGN(Process reader, Process::Start(git_.Prepare({"cat-file", "--batch", "--buffer"})));
  size_t at = preloaded_.size();
  const Sink keep = [this](ByteView piece) -> Status {
    if (preloaded_.size() + piece.size() > kMaxPreloadedBytes) return Error{Fault::kUsage, ""};
    preloaded_ += AsText(piece);
    return {};
  };
  // Read asks git for whatever did not come.
  if (!reader.Communicate(AsBytes(ids), keep, {}).ok()) reader.Terminate();
  // Each is a line with its id, type and size, then its content and a newline.
  for (size_t end = 0; (end = preloaded_.find('\n', at)) != std::string::npos;) {
    const std::vector<std::string_view> words =
        Split(std::string_view(preloaded_).substr(at, end - at), ' ');
    const size_t size = words.size() == 3 ? std::strtoull(words[2].data(), nullptr, 10) : SIZE_MAX;
    if (size >= preloaded_.size() - end - 1) break;
    places_[ObjectId(words[0])] = {end + 1, size};
    at = end + size + 2;
  }
  return {};
}

Result<std::string> ObjectEditor::Read(const ObjectId& id) {
  if (const auto place = places_.find(id); place != places_.end()) {
    return preloaded_.substr(place->second.first, place->second.second);
  }
  if (const auto found = waiting_.find(id); found != waiting_.end()) return found->second.content;
  Bytes content;
  DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_.Read(id, AppendTo(content)));
  if (!info) return Error{Fault::kIo, "this repository does not have object " + id.hex()};
  return std::string(AsText(content));
}

Result<ObjectId> ObjectEditor::Write(ObjectType type, std::string content) {
  if (waiting_bytes_ > kMaxWaitingBytes) DOCEX_TRY(Flush());
  ObjectId id = writer_.IdOf(type, AsBytes(content));
  waiting_bytes_ += content.size();
  waiting_.try_emplace(id, Waiting{type, std::move(content)});
  return id;
}

Status ObjectEditor::Flush() {
  std::vector<NewObject> objects;
  objects.reserve(waiting_.size());
  for (const auto& [id, object] : waiting_)
    objects.push_back({object.type, AsBytes(object.content)});
  DOCEX_TRY(writer_.WriteAll(objects));
  waiting_.clear();
  waiting_bytes_ = 0;
  return {};
}

Result<Folder> ObjectEditor::ReadFolder(const ObjectId& tree) {
  if (tree.empty()) return Folder();
  DOCEX_ASSIGN(const std::string content, Read(tree));
  return DecodeTree(tree, content);
}

Result<ObjectId> ObjectEditor::WriteFolder(const Folder& folder) {
  return Write(ObjectType::kTree, EncodeTree(folder));
}

Result<ObjectId> ObjectEditor::Change(const ObjectId& tree, const TreeChanges& changes) {
  if (changes.empty() && !tree.empty()) return tree;
  DOCEX_ASSIGN(const Folder folder, ChangedFolder(tree, changes));
  return WriteFolder(folder);
}

Result<Folder> ObjectEditor::ChangedFolder(const ObjectId& tree, const TreeChanges& changes) {
  DOCEX_ASSIGN(Folder folder, ReadFolder(tree));
  std::map<std::string, TreeChanges> below;
  for (const auto& [path, item] : changes) {
    if (const size_t slash = path.find('/'); slash != std::string::npos) {
      below[path.substr(0, slash)][path.substr(slash + 1)] = item;
    } else if (item) {
      folder[path] = *item;
    } else {
      folder.erase(path);
    }
  }
  for (const auto& [name, inner_changes] : below) {
    const auto old = folder.find(name);
    const bool was_folder = old != folder.end() && old->second.is_folder();
    DOCEX_ASSIGN(const Folder inner,
                 ChangedFolder(was_folder ? old->second.id : ObjectId(), inner_changes));
    if (!inner.empty()) {
      DOCEX_ASSIGN(ObjectId id, WriteFolder(inner));
      folder[name] = {TreeItem::kFolder, std::move(id)};
    } else if (was_folder) {
      folder.erase(old);
    }
  }
  return folder;
}

}  // namespace docex
