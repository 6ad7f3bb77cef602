#include "plugin/git/listing.h"
#include "plugin/git/object_reader.h"
#include "plugin/git/object_store.h"

namespace docex {
namespace {

class PlumbingStore : public ObjectStore {
 public:
  PlumbingStore(Git git, const std::string& objects_dir, bool partial_clone)
      : ObjectStore(std::move(git), objects_dir), partial_clone_(partial_clone) {}

  Result<ObjectId> ReadRef(const std::string& name) override { return Resolve(git(), name); }

  Status SwapRef(const std::string& name, const ObjectId& from, const ObjectId& to) override {
    DOCEX_TRY(git().Run({"update-ref", name, to, from}));
    return {};
  }

  void ClosePacks() override {
    ObjectStore::ClosePacks();
    reader_.Stop();
  }

 private:
  Result<Description> Describe(const ObjectId& id) override {
    if (partial_clone_) {
      DOCEX_ASSIGN(const bool here, IsHere(id));
      if (!here) return Description();
    }
    DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_.Describe(id));
    if (!info || info->id != id) return Description();
    return Description{info->type, info->size};
  }

  // Asking cat-file about one object would fetch it.
  Result<bool> IsHere(const ObjectId& id) {
    if (here_.empty()) {
      DOCEX_ASSIGN(const std::string all,
                   git().Run({"cat-file", "--batch-all-objects", "--unordered",
                              "--batch-check=%(objectname)"}));
      for (const std::string_view line : Split(all, '\n')) here_.emplace(line);
    }
    if (here_.contains(id)) return true;
    DOCEX_ASSIGN(const std::string arrived,
                 git().Run({"rev-list", "--objects", "--no-walk", "--filter=tree:0",
                            "--missing=allow-any", "--ignore-missing", id, "--"}));
    if (!arrived.empty()) here_.insert(id);
    return !arrived.empty();
  }

  Result<Bytes> ReadSmall(const ObjectId& id) override {
    Bytes content;
    DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_.Read(id, AppendTo(content)));
    if (!info) return Error{Fault::kIo, "git cannot read object " + id.hex()};
    return content;
  }

  bool partial_clone_;
  ObjectIds here_;
  ObjectReader reader_{git()};
};

}  // namespace

std::unique_ptr<ObjectStore> ObjectStore::OnPlumbing(Git git, const std::string& objects_dir,
                                                     bool partial_clone) {
  return std::make_unique<PlumbingStore>(std::move(git), objects_dir, partial_clone);
}

}  // namespace docex
