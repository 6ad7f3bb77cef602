#include <fmt/core.h>

#include "plugin/git/listing.h"
#include "plugin/git/object_reader.h"
#include "plugin/git/object_store.h"

namespace docex {
namespace {

class PlumbingStore : public ObjectStore {
 public:
  PlumbingStore(Git git, bool partial_clone)
      : ObjectStore(std::move(git)), partial_clone_(partial_clone) {}

  Result<std::optional<uint64_t>> Size(const ObjectId& id) override {
    if (partial_clone_) {
      // Asking cat-file would fetch the object.
      DOCEX_ASSIGN(const std::string found,
                   git().Run({"rev-list", "--objects", "--no-walk", "--filter=tree:0",
                              "--missing=allow-any", "--ignore-missing", id, "--"}));
      if (found.empty()) return std::optional<uint64_t>();
    }
    DOCEX_TRY(StartReader());
    DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_->Describe(id));
    return info ? std::optional(info->size) : std::nullopt;
  }

  Result<Tree> ReadTree(const ObjectId& id) override {
    DOCEX_ASSIGN(const std::vector<Entry> entries, ListTree(git(), id, {}));
    Tree tree;
    for (const Entry& entry : entries) tree[entry.path] = {entry.id, entry.mode == "040000"};
    return tree;
  }

  Result<ObjectId> WriteTree(const Tree& tree) override {
    std::string listing;
    for (const auto& [name, entry] : tree) {
      listing += fmt::format("{} {}\t{}{}", entry.is_tree ? "040000 tree" : "100644 blob", entry.id,
                             name, '\0');
    }
    return git().RunForLine({"mktree", "-z"}, listing);
  }

  Result<ObjectId> ReadRef(const std::string& name) override { return Resolve(git(), name); }

  Status SwapRef(const std::string& name, const ObjectId& from, const ObjectId& to) override {
    DOCEX_TRY(git().Run({"update-ref", name, to, from}));
    return {};
  }

 private:
  Result<Bytes> ReadSmall(const ObjectId& id) override {
    DOCEX_TRY(StartReader());
    Bytes content;
    DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_->Read(id, AppendTo(content)));
    if (!info) return Error{Fault::kIo, "git cannot read object " + id};
    return content;
  }

  Status StartReader() {
    if (reader_) return {};
    DOCEX_ASSIGN(ObjectReader reader, ObjectReader::Start(git()));
    reader_.emplace(std::move(reader));
    return {};
  }

  bool partial_clone_;
  std::optional<ObjectReader> reader_;
};

}  // namespace

std::unique_ptr<ObjectStore> ObjectStore::OnPlumbing(Git git, bool partial_clone) {
  return std::make_unique<PlumbingStore>(std::move(git), partial_clone);
}

}  // namespace docex
