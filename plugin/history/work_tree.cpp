#include "plugin/history/work_tree.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "plugin/filter/store/scratch.h"
#include "plugin/git/attributes.h"
#include "plugin/git/listing.h"
#include "plugin/git/object_writer.h"
#include "plugin/io/directory.h"
#include "plugin/io/input.h"

namespace docex {
namespace {

constexpr int kIndexAttempts = 20;
constexpr std::chrono::milliseconds kIndexPause{100};

// Keeps the time of writing, by which git tells the entries that it cannot trust.
bool LinkOrCopy(const std::string& from, const std::string& to) {
  if (os::HardLink(from, to)) return true;
  const os::FileInfo info = os::InfoOf(from);
  const Result<Input> content = Input::Open(from);
  Descriptor copy = content.ok() ? os::Open(to, os::Access::kCreate) : Descriptor();
  if (!copy.is_open()) return false;
  const bool written = WriteAll(copy.get(), content->view(), to).ok();
  os::SetMode(copy.get(), info.mode);
  copy.Close();
  written ? os::SetModified(to, info.modified) : os::RemoveFile(to);
  return written;
}

// Git locks an index for as long as it reads files, and a kill would leave that lock behind. So it
// works on a copy, which takes the index's place in one step.
class IndexCopy {
 public:
  static Result<IndexCopy> Create(const Repository& repository) {
    DOCEX_ASSIGN(Scratch scratch, Scratch::Create(repository));
    IndexCopy copy(repository, std::move(scratch));
    if (!LinkOrCopy(copy.original_, copy.path_) && Exists(copy.original_)) {
      return SystemError("copy", copy.original_);
    }
    return copy;
  }

  const Git& git() const { return git_; }

  // The paths whose work files differ from their entries.
  Result<std::set<std::string>> ListModified() const {
    DOCEX_TRY(git_.Try({"update-index", "-q", "--refresh"}));
    DOCEX_ASSIGN(const std::string listing, git_.Run({"diff-files", "-z", "--name-only"}));
    const std::vector<std::string_view> paths = Split(listing, '\0');
    return std::set<std::string>(paths.begin(), paths.end());
  }

  struct Staged {
    char flag = 0;  // As `git ls-files -v` has it.
    ObjectId id;

    bool is_skipped() const { return flag == 'S' || flag == 's'; }
  };
  Result<std::map<std::string, Staged>> List() const {
    DOCEX_ASSIGN(const std::string listing, git_.Run({"ls-files", "-v", "--stage", "-z"}));
    std::map<std::string, Staged> entries;
    for (const std::string_view record : Split(listing, '\0')) {
      const size_t tab = record.find('\t');
      entries[std::string(record.substr(tab + 1))] = {
          record[0], ObjectId(Split(record.substr(0, tab), ' ').at(2))};
    }
    return entries;
  }

  // False if another git holds the index, or has changed it.
  bool Publish() const {
    if (Stamp::Of(path_) == stamp_) return true;
    const std::string lock = original_ + ".lock";
    if (!LinkOrCopy(path_, lock)) return false;
    if (Stamp::Of(original_) == stamp_ && os::Rename(lock, original_)) return true;
    os::RemoveFile(lock);
    return false;
  }

 private:
  IndexCopy(const Repository& repository, Scratch scratch)
      : scratch_(std::move(scratch)),
        original_(repository.index_file()),
        path_(scratch_.path() + "/index"),
        stamp_(Stamp::Of(original_)),
        git_(repository.git().With("GIT_INDEX_FILE", path_)) {}

  Scratch scratch_;
  std::string original_;
  std::string path_;
  Stamp stamp_;
  Git git_;
};

Error IndexIsLocked(const Repository& repository) {
  return {Fault::kRefused, fmt::format("'{}.lock' is in the way; delete it if no git command is "
                                       "running",
                                       repository.index_file())};
}

bool IsRegularFile(const std::string& path) { return os::LinkInfoOf(path).is_file(); }

// Whether a file or a link stands where a folder of `path` should be.
bool IsBehindAFile(const Repository& repository, const std::string& path) {
  for (size_t end = path.find('/'); end != std::string::npos; end = path.find('/', end + 1)) {
    const os::FileInfo info = os::LinkInfoOf(repository.WorkFile(path.substr(0, end)));
    if (info.exists() && !info.is_folder()) return true;
  }
  return false;
}

// Git shows a file as modified for ever if `git add` would not make the blob that it came from, as
// when it should have been a Git LFS pointer. `blob` is the index's.
Result<bool> IsAsCheckedOut(const Repository& repository, const std::string& path,
                            const ObjectId& blob) {
  if (!IsRegularFile(repository.WorkFile(path))) return false;
  DOCEX_ASSIGN(const Input file, Input::Open(repository.WorkFile(path)));
  if (IdOfBlob(repository, file.view()) == blob) return true;
  DOCEX_ASSIGN(const std::string git_dir,
               repository.git().RunForLine({"rev-parse", "--absolute-git-dir"}));
  // Most checkouts read .gitattributes from the index, where a byte order mark hides the first
  // line.
  for (const bool from_index : {false, true}) {
    DOCEX_ASSIGN(const Scratch aside, Scratch::Create(repository));
    const Git git =
        !from_index
            ? repository.git()
            : repository.GitWith({"-C", aside.path(), "--git-dir=" + git_dir, "--work-tree=.", "-c",
                                  "filter.docex.process=", "-c", "filter.docex.required=false"});
    DOCEX_TRY(git.Try({"checkout-index", "--prefix=" + aside.path() + "/", "--", path}));
    const Result<Input> again = Input::Open(aside.path() + "/" + path);
    if (again.ok() && std::ranges::equal(again->view(), file.view())) return true;
  }
  return false;
}

}  // namespace

Status RequireCleanWorkTree(const Repository& repository) {
  if (repository.work_tree().empty()) return {};
  const Git& git = repository.git();
  DOCEX_ASSIGN(const std::string git_dir, git.RunForLine({"rev-parse", "--absolute-git-dir"}));
  for (const char* mark : {"MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "BISECT_LOG",
                           "rebase-merge", "rebase-apply"}) {
    if (Exists(git_dir + "/" + mark)) {
      return Error{Fault::kRefused,
                   "a merge, a rebase or the like is under way; finish or abort it first "
                   "(`git status` says how)"};
    }
  }
  DOCEX_ASSIGN(const std::string changes,
               git.With("GIT_OPTIONAL_LOCKS", "0")
                   .Run({"status", "--porcelain=v2", "-z", "--untracked-files=no",
                         "--ignore-submodules", "--no-renames"}));
  for (const std::string_view record : Split(changes, '\0')) {
    if (record.starts_with('#')) continue;
    // The kind, the state, a word on submodules, three modes, two ids and the path.
    const std::vector<std::string_view> words = Split(record, ' ');
    const size_t path_word = record.starts_with("1 ") ? 8 : 10;
    const std::string path(record.substr(words.at(path_word).data() - record.data()));
    const bool only_content = record.starts_with("1 .M ") && words[4] == words[5];
    DOCEX_ASSIGN(const bool unedited,
                 only_content ? IsAsCheckedOut(repository, path, ObjectId(words[7])) : false);
    if (unedited) continue;
    return Error{Fault::kRefused,
                 fmt::format("'{}' has uncommitted changes; commit or stash them first", path)};
  }
  return {};
}

bool WorkTreeMove::Change::is_attributes() const { return IsAttributesFile(path); }

Result<WorkTreeMove> WorkTreeMove::Prepare(const Repository& repository, const ObjectId& from,
                                           const ObjectId& to) {
  WorkTreeMove move(repository, from, to);
  DOCEX_TRY(move.ListChanges());
  DOCEX_ASSIGN(const IndexCopy index, IndexCopy::Create(repository));
  DOCEX_ASSIGN(const std::set<std::string> modified, index.ListModified());
  DOCEX_ASSIGN(auto before, index.List());
  DOCEX_TRY(index.git().Run({"read-tree", "-m", "-i", from, to}));
  DOCEX_ASSIGN(auto after, index.List());
  for (Change& change : move.changes_) {
    const IndexCopy::Staged& staged = before[change.path];
    // Git does not write a file that it is told to skip, nor look at one assumed unchanged.
    if (staged.is_skipped() || after[change.path].is_skipped() ||
        IsBehindAFile(repository, change.path)) {
      continue;
    }
    const bool is_clean = staged.flag == 'H' && !modified.contains(change.path) &&
                          (staged.id == change.from || staged.id == change.to);
    DOCEX_ASSIGN(change.replaceable, is_clean ? true : move.HoldsEitherVersion(change, staged.id));
  }
  return move;
}

Status WorkTreeMove::ListChanges() {
  DOCEX_ASSIGN(const std::string listing,
               repository_->git().Run({"diff-tree", "-r", "-z", "--no-renames", from_, to_, "--"}));
  const std::vector<std::string_view> fields = Split(listing, '\0');
  for (size_t i = 0; i + 1 < fields.size(); i += 2) {
    const std::vector<std::string_view> words = Split(fields[i], ' ');
    const std::string path(fields[i + 1]);
    changes_.push_back({path, ObjectId::UnlessZeros(words.at(2)),
                        ObjectId::UnlessZeros(words.at(3)),
                        Stamp::Of(repository_->WorkFile(path))});
  }
  // A new line may change the line ends of one that is otherwise the same.
  std::set<std::string> listed;
  for (const Change& change : changes_) {
    if (change.is_attributes()) listed.insert(change.path);
  }
  DOCEX_ASSIGN(const std::vector<Entry> files,
               listed.empty() ? std::vector<Entry>() : ListTree(repository_->git(), to_));
  for (const Entry& file : files) {
    if (!file.is_file() || !IsAttributesFile(file.path) || listed.contains(file.path)) continue;
    changes_.push_back({file.path, file.id, file.id, Stamp::Of(repository_->WorkFile(file.path))});
  }
  // These say how to read the others, so they are the last to be deleted.
  std::stable_partition(changes_.begin(), changes_.end(),
                        [](const Change& change) { return !change.is_attributes(); });
  return {};
}

Result<bool> WorkTreeMove::HoldsEitherVersion(const Change& change, const ObjectId& staged) const {
  const std::string file = repository_->WorkFile(change.path);
  if (!Exists(file)) return change.needs_writing();
  if (!IsRegularFile(file)) return false;
  const auto is_either = [&](const ObjectId& id) {
    return !id.empty() && (id == change.from || id == change.to);
  };
  DOCEX_ASSIGN(const Input content, Input::Open(file));
  if (is_either(IdOfBlob(*repository_, content.view()))) return true;
  if (change.needs_writing()) {
    const Result<ObjectId> added = repository_->git().RunForId({"hash-object", "--", change.path});
    if (added.ok() && is_either(*added)) return true;
  }
  return is_either(staged) ? IsAsCheckedOut(*repository_, change.path, staged) : false;
}

Status WorkTreeMove::RequireNothingInTheWay() const {
  for (const Change& change : changes_) {
    if (change.replaceable || !change.needs_writing() || change.from == change.to) continue;
    if (!Exists(repository_->WorkFile(change.path)) && !IsBehindAFile(*repository_, change.path)) {
      continue;
    }
    return Error{Fault::kRefused,
                 fmt::format("'{}' would be overwritten; commit it, or move it away", change.path)};
  }
  // An editor may be running `git status` just now.
  for (int attempt = 0; attempt < kIndexAttempts; ++attempt) {
    if (!Exists(repository_->index_file() + ".lock")) return {};
    std::this_thread::sleep_for(kIndexPause);
  }
  return IndexIsLocked(*repository_);
}

Status WorkTreeMove::Apply() {
  DOCEX_TRY(DeleteFiles());
  DOCEX_TRY(SwitchIndex());
  DOCEX_ASSIGN(const IndexCopy index, IndexCopy::Create(*repository_));
  // Twice, since they also say how they are written themselves.
  for (int pass = 0; pass < 2; ++pass) DOCEX_TRY(Write(index.git(), &Change::is_attributes));
  DOCEX_TRY(Write(index.git(), [](const Change& change) {
    return change.from.empty() && !change.is_attributes();
  }));
  // Git reads each changed file, and finds that most have the new blob's content.
  DOCEX_ASSIGN(const std::set<std::string> stale, index.ListModified());
  DOCEX_TRY(Write(index.git(), [&](const Change& change) {
    return !change.needs_writing() && stale.contains(change.path);
  }));
  if (!stale.empty()) DOCEX_TRY(index.ListModified());
  // It only spares the next `git status` that reading.
  index.Publish();
  return {};
}

bool WorkTreeMove::MayReplace(const Change& change) const {
  return change.replaceable && Stamp::Of(repository_->WorkFile(change.path)) == change.stamp;
}

Status WorkTreeMove::DeleteFiles() const {
  for (const Change& change : changes_) {
    if (!change.to.empty() || !MayReplace(change)) continue;
    const std::string file = repository_->WorkFile(change.path);
    const bool is_file = IsRegularFile(file);
    if (!os::RemoveFile(file) && is_file) return SystemError("remove", file);
    for (std::string path = change.path; path.find('/') != std::string::npos;) {
      path.resize(path.rfind('/'));
      if (!os::RemoveFolder(repository_->WorkFile(path))) break;
    }
  }
  return {};
}

Status WorkTreeMove::SwitchIndex() const {
  for (int attempt = 0; attempt < kIndexAttempts; ++attempt) {
    DOCEX_ASSIGN(const IndexCopy index, IndexCopy::Create(*repository_));
    DOCEX_TRY(index.git().Run({"read-tree", "-m", "-i", from_, to_}));
    if (index.Publish()) return {};
    std::this_thread::sleep_for(kIndexPause);
  }
  return IndexIsLocked(*repository_);
}

Status WorkTreeMove::Write(const Git& git, const std::function<bool(const Change&)>& wanted) {
  std::vector<Change*> chosen;
  std::string paths;
  for (Change& change : changes_) {
    if (change.to.empty() || !wanted(change) || !MayReplace(change)) continue;
    chosen.push_back(&change);
    paths += change.path + '\0';
  }
  if (chosen.empty()) return {};
  DOCEX_ASSIGN(const Scratch aside, Scratch::Create(*repository_));
  DOCEX_TRY(git.Run({"checkout-index", "--prefix=" + aside.path() + "/", "-z", "--stdin"}, paths));
  for (Change* change : chosen) {
    if (!MayReplace(*change)) continue;
    const std::string file = repository_->WorkFile(change->path);
    const std::string written = aside.path() + "/" + change->path;
    if (change->is_attributes() && ReadText(written) == ReadText(file) && Exists(file)) continue;
    DOCEX_TRY(MakeDirectories(file.substr(0, file.rfind('/'))));
    if (!os::Rename(written, file)) {
      if (os::LastCause() != os::Cause::kOtherDisk) return SystemError("replace", file);
      DOCEX_TRY(git.Run({"checkout-index", "--force", "--", change->path}));
    }
    change->stamp = Stamp::Of(file);
  }
  return {};
}

}  // namespace docex
