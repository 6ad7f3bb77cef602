#include <fmt/core.h>
#include <git2.h>
#include <git2/sys/repository.h>

#include <array>

#include "plugin/git/object_store.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

// Owns what a libgit2 call allocates.
template <typename T, void (*Free)(T*)>
class Handle {
 public:
  Handle() = default;
  Handle(const Handle&) = delete;
  ~Handle() { Free(pointer_); }

  T* get() const { return pointer_; }
  T** out() { return &pointer_; }

 private:
  T* pointer_ = nullptr;
};

Status Check(int code, std::string_view action, const std::string& subject) {
  if (code >= 0) return {};
  const git_error* error = git_error_last();
  return Error{Fault::kIo, fmt::format("cannot {} {}: {}", action, subject,
                                       error != nullptr ? error->message : "libgit2 failed")};
}

// Anything but a full id gives the null id, which names no object.
git_oid ToOid(const ObjectId& id) {
  git_oid oid{};
  if (id.byte_size() != GIT_OID_RAWSZ || git_oid_fromstr(&oid, id.hex().c_str()) != 0) return {};
  return oid;
}

bool StartLibrary() {
  if (git_libgit2_init() < 0) return false;
  // Neither changes how objects and refs are stored.
  std::array extensions{"partialclone", "worktreeconfig"};
  git_libgit2_opts(GIT_OPT_SET_EXTENSIONS, extensions.data(), extensions.size());
  // As in git itself, a read does not hash the object again.
  git_libgit2_opts(GIT_OPT_ENABLE_STRICT_HASH_VERIFICATION, 0);
  git_libgit2_opts(GIT_OPT_ENABLE_STRICT_OBJECT_CREATION, 0);
  // By default it keeps every pack open. Our pipes and spools need descriptors too.
  git_libgit2_opts(GIT_OPT_SET_MWINDOW_FILE_LIMIT,
                   std::clamp<size_t>(os::MostOpenFiles() / 4, 2, 4096));
  return true;
}

class Libgit2Store : public ObjectStore {
 public:
  Libgit2Store(Git git, const std::string& objects_dir)
      : ObjectStore(std::move(git), objects_dir) {}

  bool Open(const std::string& common_dir) {
    static const bool started = StartLibrary();
    constexpr unsigned kFlags = GIT_REPOSITORY_OPEN_NO_SEARCH | GIT_REPOSITORY_OPEN_BARE;
    return started &&
           git_repository_open_ext(repository_.out(), common_dir.c_str(), kFlags, nullptr) == 0 &&
           OpenObjects().ok();
  }

  void ClosePacks() override {
    ObjectStore::ClosePacks();
    objects_.reset();
    git_repository__cleanup(repository_.get());
  }

  Result<Description> Describe(const ObjectId& id) override {
    const git_oid oid = ToOid(id);
    DOCEX_TRY(OpenObjects());
    size_t size = 0;
    git_object_t type{};
    const int code = git_odb_read_header(&size, &type, objects_->get(), &oid);
    if (code == GIT_ENOTFOUND) return Description();
    DOCEX_TRY(Check(code, "read object", id));
    return Description{git_object_type2string(type), size};
  }

  Result<ObjectId> ReadRef(const std::string& name) override {
    git_oid oid{};
    const int code = git_reference_name_to_id(&oid, repository_.get(), name.c_str());
    if (code == GIT_ENOTFOUND) return ObjectId();
    DOCEX_TRY(Check(code, "read", name));
    return ObjectId(git_oid_tostr_s(&oid));
  }

  Status SwapRef(const std::string& name, const ObjectId& from, const ObjectId& to) override {
    const git_oid expected = ToOid(from);
    const git_oid target = ToOid(to);
    Handle<git_reference, git_reference_free> ref;
    // Unlike git, libgit2 leaves its lock behind when a signal ends the process.
    const os::Uninterrupted held;
    return Check(git_reference_create_matching(ref.out(), repository_.get(), name.c_str(), &target,
                                               /*force=*/1, &expected, nullptr),
                 "update", name);
  }

 private:
  Status OpenObjects() {
    if (objects_ && objects_->get() != nullptr) return {};
    return Check(git_repository_odb(objects_.emplace().out(), repository_.get()), "open",
                 "the objects");
  }

  Result<Bytes> ReadSmall(const ObjectId& id) override {
    const git_oid oid = ToOid(id);
    DOCEX_TRY(OpenObjects());
    Handle<git_odb_object, git_odb_object_free> object;
    DOCEX_TRY(Check(git_odb_read(object.out(), objects_->get(), &oid), "read object", id));
    const auto* data = static_cast<const uint8_t*>(git_odb_object_data(object.get()));
    return Bytes(data, data + git_odb_object_size(object.get()));
  }

  Handle<git_repository, git_repository_free> repository_;
  std::optional<Handle<git_odb, git_odb_free>> objects_;
};

}  // namespace

std::unique_ptr<ObjectStore> ObjectStore::OnLibgit2(Git git, const std::string& objects_dir,
                                                    const std::string& common_dir) {
  auto store = std::make_unique<Libgit2Store>(std::move(git), objects_dir);
  if (!store->Open(common_dir)) return nullptr;
  return store;
}

}  // namespace docex
