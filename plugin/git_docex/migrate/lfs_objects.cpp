#include "plugin/git_docex/migrate/lfs_objects.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git/object_editor.h"
#include "plugin/lfs/pointers.h"
#include "plugin/os/path.h"

namespace docex::migrate {
namespace {

// The user may have told Git LFS to leave some files out, or to fetch more than was asked.
Git LfsGit(const Repository& repository, std::vector<std::string> options = {}) {
  for (const char* setting : {"lfs.fetchInclude=", "lfs.fetchExclude=", "lfs.fetchRecentAlways=no",
                              "lfs.skipDownloadErrors=false"}) {
    options.insert(options.end(), {"-c", setting});
  }
  return repository.GitWith(options, {{"GIT_LFS_SKIP_SMUDGE", std::nullopt}});
}

Result<Input> IfItMatches(Input file, const LfsPointer& pointer) {
  if (pointer.text.find("ext-") != std::string::npos) {
    return Error{Fault::kRefused,
                 "its Git LFS pointer names an extension; leave it out with --exclude"};
  }
  if (pointer.size == 0 || ToHex(Sha256(file.view())) == pointer.digest) return file;
  return Error{Fault::kIo, fmt::format("Git LFS object {} is damaged; `git lfs fsck` sets it aside",
                                       pointer.digest)};
}

// Makes git-lfs keep its objects in `folder`, and the hooks that it installs whenever it runs.
Result<Git> GitStoringIn(const Repository& repository, const std::string& folder) {
  const std::string config = folder + "/config";
  DOCEX_TRY(Git().Run({"config", "--file", config, "lfs.storage", folder}));
  // A plain `-c` would also reach a remote on this disk, which would then miss its own objects.
  std::string here = repository.common_dir();
  std::ranges::replace_if(
      here, [](char c) { return std::strchr("*[\\=\n", c) != nullptr; }, '?');
  return LfsGit(repository, {"-c", fmt::format("includeIf.gitdir:{}.path={}", here, config), "-c",
                             fmt::format("includeIf.gitdir:{}/worktrees/.path={}", here, config),
                             "-c", "core.hooksPath=" + folder});
}

Result<Input> Download(const Git& git, const LfsPointer& pointer) {
  Invocation invocation = git.Prepare({"lfs", "smudge"});
  invocation.errors = Invocation::Stream::kNull;
  Spool spool;
  DOCEX_ASSIGN(Process smudge, Process::Start(invocation));
  DOCEX_TRY(smudge.Communicate(AsBytes(pointer.text), spool.sink(), {}));
  if (smudge.Wait() != 0) return Error{Fault::kIo, "Git LFS cannot get object " + pointer.digest};
  DOCEX_ASSIGN(Input file, spool.Finish());
  return IfItMatches(std::move(file), pointer);
}

}  // namespace

LfsObjects::LfsObjects(VersionStore& store) : store_(store) {
  const std::string storage = store.repository().Config("lfs.storage").value_or("lfs");
  folder_ = os::PathFrom(store.repository().common_dir(), storage);
}

std::string LfsObjects::PathOf(const LfsPointer& pointer) const {
  const std::string& id = pointer.digest;
  return fmt::format("{}/objects/{}/{}/{}", folder_, id.substr(0, 2), id.substr(2, 2), id);
}

bool LfsObjects::Has(const LfsPointer& pointer) const {
  return pointer.size == 0 || Exists(PathOf(pointer));
}

Result<std::string> LfsObjects::Fetch(const std::vector<LfsPointer>& wanted) {
  // git-lfs fetches what a commit points to, so we make one that points to just these.
  Repository& repository = store_.repository();
  ObjectEditor editor(store_.git(), repository.object_format());
  Folder pointers;
  for (const LfsPointer& pointer : wanted) {
    if (Has(pointer)) continue;
    DOCEX_ASSIGN(ObjectId blob,
                 editor.Write(ObjectType::kBlob, lfs::WritePointer(pointer.digest, pointer.size)));
    pointers[pointer.digest] = {TreeItem::kFile, std::move(blob)};
  }
  if (pointers.empty()) return std::string();
  Tell(fmt::format("fetching {} through Git LFS", FormatCount(pointers.size(), "file")));
  DOCEX_ASSIGN(const ObjectId tree, editor.WriteFolder(pointers));
  DOCEX_ASSIGN(
      const ObjectId commit,
      editor.Write(ObjectType::kCommit, fmt::format("tree {0}\nauthor {1}\ncommitter {1}\n\nLFS\n",
                                                    tree, "docex <> 0 +0000")));
  DOCEX_TRY(editor.Flush());

  std::string trouble;
  std::vector<std::string> remotes = repository.Remotes();
  // `lfs.url` may name a server even so.
  if (remotes.empty()) remotes.emplace_back("origin");
  for (const std::string& remote : remotes) {
    DOCEX_ASSIGN(const Completed fetched, LfsGit(repository).Try({"lfs", "fetch", remote, commit}));
    if (fetched.exit_code != 0) {
      trouble += fmt::format("\nAsking '{}' failed: {}", remote, FirstLine(fetched.errors));
    }
    if (std::ranges::all_of(wanted, [this](const LfsPointer& each) { return Has(each); })) break;
  }
  return trouble;
}

Result<Input> LfsObjects::Read(const LfsPointer& pointer) const {
  DOCEX_ASSIGN(Input file, pointer.size == 0 ? Input() : Input::Open(PathOf(pointer)));
  return IfItMatches(std::move(file), pointer);
}

Result<Input> LfsObjects::ReadOrBorrow(const LfsPointer& pointer) const {
  if (Has(pointer)) return Read(pointer);
  DOCEX_ASSIGN(const std::string folder, MakePrivateDirectory(os::TemporaryRoot()));
  const Result<Git> git = GitStoringIn(store_.repository(), folder);
  Result<Input> file = git.ok() ? Download(*git, pointer) : git.error();
  RemoveAll(folder);
  return file;
}

Result<std::string> LfsObjects::Add(ByteView file) const {
  DOCEX_ASSIGN(std::string text, store_.git().Run({"lfs", "clean"}, AsText(file)));
  const std::optional<link::FileVersion> target = lfs::ParsePointer(text);
  if (!target || target->id != ToHex(Sha256(file))) {
    return Error{Fault::kIo, "git-lfs did not make a pointer to it; leave it out with --exclude"};
  }
  DOCEX_TRY(Read({target->id, target->size, text}));
  return text;
}

}  // namespace docex::migrate
