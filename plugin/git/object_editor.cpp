#include "plugin/git/object_editor.h"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "docex/digest.h"
#include "plugin/git/object_hash.h"
#include "plugin/git/running_command.h"

namespace docex {
namespace {

constexpr size_t kMaxPreloadedBytes = 128 << 20;
constexpr size_t kMaxWaitingBytes = 32 << 20;
// As git does for a fetch: fewer objects than this are kept loose, and not as a pack of their own.
constexpr size_t kLeastPackedObjects = 100;
// A pack numbers them from 1, in this order.
constexpr std::array<std::string_view, 4> kTypes{"commit", "tree", "blob", "tag"};

void PutBigEndian(std::string& out, uint32_t value) {
  for (int shift = 24; shift >= 0; shift -= 8) out += static_cast<char>(value >> shift);
}

// gitformat-pack(5): the type and the size's low four bits, the size's other bits, then zlib.
Status PutPackEntry(std::string& pack, int type, std::string_view content) {
  uint64_t rest = content.size() >> 4;
  pack += static_cast<char>((rest > 0 ? 0x80 : 0) | type << 4 | (content.size() & 0x0f));
  for (; rest > 0; rest >>= 7) pack += static_cast<char>((rest > 0x7f ? 0x80 : 0) | (rest & 0x7f));
  const size_t start = pack.size();
  uLongf size = compressBound(content.size());
  pack.resize(start + size);
  if (compress2(reinterpret_cast<Bytef*>(&pack[start]), &size, AsBytes(content).data(),
                content.size(), Z_BEST_SPEED) != Z_OK) {
    return Error{Fault::kIo, "out of memory"};
  }
  pack.resize(start + size);
  return {};
}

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

Result<ObjectId> ObjectEditor::Write(std::string_view type, std::string content) {
  if (waiting_bytes_ > kMaxWaitingBytes) DOCEX_TRY(Flush());
  ObjectId id =
      ObjectId::FromBytes(Hash(fmt::format("{} {}{}{}", type, content.size(), '\0', content)));
  const int pack_type = std::ranges::find(kTypes, type) - kTypes.begin() + 1;
  waiting_bytes_ += content.size();
  waiting_.try_emplace(id, Waiting{pack_type, std::move(content)});
  return id;
}

Status ObjectEditor::Flush() {
  if (waiting_.empty()) return {};
  std::string pack = "PACK";
  PutBigEndian(pack, 2);
  PutBigEndian(pack, waiting_.size());
  for (const auto& [id, object] : waiting_) {
    DOCEX_TRY(PutPackEntry(pack, object.pack_type, object.content));
  }
  pack += AsText(Hash(pack));
  // A ref is about to point at these, so they must be on the disk first.
  const char* sync = IsGitAtLeast(2, 36) ? "core.fsync=objects" : "core.fsyncObjectFiles=true";
  std::vector<std::string> command{"-c", sync, "unpack-objects", "-q"};
  if (waiting_.size() >= kLeastPackedObjects) command = {"index-pack", "--stdin"};
  DOCEX_ASSIGN(const Completed stored, git_.Try(command, pack));
  if (stored.exit_code != 0) return Error{Fault::kIo, "cannot store new objects: " + stored.errors};
  waiting_.clear();
  waiting_bytes_ = 0;
  return {};
}

Result<Folder> ObjectEditor::ReadFolder(const ObjectId& tree) {
  Folder folder;
  if (tree.empty()) return folder;
  DOCEX_ASSIGN(const std::string content, Read(tree));
  const size_t id_size = tree.byte_size();
  // Each item is its mode, a space, its name, a NUL and its id.
  for (std::string_view rest = content; !rest.empty();) {
    const size_t space = rest.find(' ');
    const size_t end = rest.find('\0');
    if (end == std::string_view::npos || space > end || rest.size() - end - 1 < id_size) {
      return Error{Fault::kCorrupt, fmt::format("tree {} is damaged; try `git fsck`", tree)};
    }
    folder.emplace_hint(folder.end(), rest.substr(space + 1, end - space - 1),
                        TreeItem{std::string(rest.substr(0, space)),
                                 ObjectId::FromBytes(AsBytes(rest.substr(end + 1, id_size)))});
    rest.remove_prefix(end + 1 + id_size);
  }
  return folder;
}

Result<ObjectId> ObjectEditor::WriteFolder(const Folder& folder) {
  // git sorts a folder as if its name ended in a slash.
  std::vector<std::pair<std::string, const Folder::value_type*>> sorted;
  sorted.reserve(folder.size());
  for (const auto& named : folder) {
    sorted.emplace_back(named.first + (named.second.is_folder() ? "/" : ""), &named);
  }
  std::ranges::sort(sorted);
  std::string content;
  for (const auto& [key, named] : sorted) {
    content += fmt::format("{} {}{}", named->second.mode, named->first, '\0');
    content += AsText(named->second.id.bytes());
  }
  return Write("tree", std::move(content));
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

Bytes ObjectEditor::Hash(std::string_view bytes) const {
  return ObjectHash(object_format_ == "sha256").Add(AsBytes(bytes)).Value();
}

}  // namespace docex
