#include "plugin/git_docex/migrate/conversions.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/encoder.h"
#include "plugin/git_docex/migrate/attribute_edits.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/git_docex/tracked_files.h"

namespace docex::migrate {
namespace {

// How many earlier versions are remembered for each value of a sketch.
constexpr size_t kLookAlikes = 4;
// From this resemblance on, the version at the same path is good enough.
constexpr double kConvincing = 0.5;

Result<ObjectId> WriteBlob(const Repository& repository, ByteView blob, bool compressed_already) {
  const Git git =
      compressed_already ? repository.GitWith({"-c", "core.looseCompression=0"}) : repository.git();
  return git.RunForId({"hash-object", "-w", "--no-filters", "--stdin"}, AsText(blob));
}

Status RequireEqual(ByteView rebuilt, ByteView original) {
  if (std::ranges::equal(rebuilt, original)) return {};
  return Error{Fault::kIo, "what was written differs from the original; check the disk"};
}

// What the two directions share.
class TreeConversion : public Conversion {
 public:
  Result<ObjectId> Convert(const OldCommit& commit) override {
    commit_ = &commit;
    return trees_.Convert(commit.tree);
  }

 protected:
  TreeConversion(VersionStore& store, ObjectEditor& editor, FileChoice choice,
                 bool drop_sealed_parts)
      : store_(store),
        choice_(std::move(choice)),
        lfs_(store),
        trees_(editor, {[this](const FileVersion& version) { return ConvertOrKeep(version); },
                        [this](const std::string& folder, std::string text) {
                          return EditAttributes(folder, std::move(text));
                        },
                        drop_sealed_parts}) {}

  // Nothing for a version that stays as it is.
  virtual Result<std::optional<Source>> Choose(const FileVersion& version) = 0;
  virtual Result<ObjectId> ConvertBlob(const Source& source) = 0;
  virtual std::string_view NewFilter() const = 0;
  virtual std::string EditAttributes(const std::string& folder, std::string text) const = 0;

  VersionStore& store_;
  FileChoice choice_;
  LfsObjects lfs_;
  const OldCommit* commit_ = nullptr;

 private:
  Result<FileVersion> ConvertOrKeep(const FileVersion& version) {
    DOCEX_ASSIGN(const std::optional<Source> source, Choose(version));
    if (!source) {
      // Its base may be one of the blobs that leave the history.
      if (version.filter == kDocexFilter) NoteNeeds(version.blob);
      return version;
    }
    // One old blob gives one new blob, so that merges and renames look to git as they did.
    if (!done_.contains(version.blob)) {
      DOCEX_ASSIGN(ObjectId blob, ConvertBlob(*source));
      if (blob != version.blob) {
        ++tally_.versions;
        tally_.file_bytes += source->size;
        tally_.new_bytes += Measure(store_, blob).stored_size;
      }
      done_[version.blob] = std::move(blob);
    }
    return FileVersion{version.path, done_[version.blob], std::string(NewFilter())};
  }

  void NoteNeeds(const ObjectId& blob) {
    const StoredHeader* header = store_.FindHeader(blob);
    if (header == nullptr) return;
    if (Result<Needs> needs = store_.NeedsOf(*header); needs.ok()) needs_.merge(needs->present);
  }

  TreeConverter trees_;
  std::map<ObjectId, ObjectId> done_;
};

class Import : public TreeConversion {
 public:
  Import(VersionStore& store, ObjectEditor& editor, FileChoice choice)
      : TreeConversion(store, editor, std::move(choice), /*drop_sealed_parts=*/false),
        encoder_(store, &needs_),
        parents_(editor) {}

  Status Prepare(const Range& range) override {
    std::vector<std::pair<FileVersion, LfsPointer>> pointers;
    ObjectIds seen;
    const auto note = [&](const OldCommit&, const FileVersion& version) -> Status {
      DOCEX_ASSIGN(std::optional<Source> source, Choose(version));
      if (source && source->kind == Source::Kind::kLfs && seen.insert(version.blob).second) {
        pointers.emplace_back(version, std::move(source->pointer));
      }
      return {};
    };
    DOCEX_TRY(VisitVersions(store_.repository(), range, note));
    return lfs_.Fetch(pointers);
  }

  Result<ObjectId> Convert(const OldCommit& commit) override {
    is_ancestor_.clear();
    DOCEX_ASSIGN(ObjectId tree, TreeConversion::Convert(commit));
    parents_.Replace(commit.id, tree);
    return tree;
  }

 private:
  Result<std::optional<Source>> Choose(const FileVersion& version) override {
    if (!choice_.is_explicit() && version.filter.empty()) return std::optional<Source>();
    DOCEX_ASSIGN(std::optional<Source> source, Examine(store_, version, choice_));
    if (source && source->kind == Source::Kind::kStored) source.reset();
    return source;
  }

  std::string_view NewFilter() const override { return kDocexFilter; }

  std::string EditAttributes(const std::string& folder, std::string text) const override {
    // No pattern can say how large a file is, so each then gets a line of its own.
    if (choice_.above) return text;
    text = SwitchFilter(text, folder, choice_.paths, kLfsFilter, kDocexFilter);
    for (const std::string& word : choice_.paths.include) {
      const std::string pattern = NormalizePattern(word);
      if (folder.empty() && std::ranges::count(TrackedPatterns(text), pattern) == 0) {
        text = WithFilterLine(std::move(text), pattern, kDocexFilter);
      }
    }
    return text;
  }

  Result<ObjectId> ConvertBlob(const Source& source) override {
    DOCEX_ASSIGN(const Input file, source.kind == Source::Kind::kLfs
                                       ? lfs_.Read(source.pointer)
                                       : store_.Load(source.version.blob));
    const auto choose = [&](const StoredHeader& wanted) {
      return ChooseBases(source.version.path, wanted);
    };
    DOCEX_ASSIGN(const Input blob, encoder_.EncodeOver(choose, file.view(), Sha256(file.view())));
    DOCEX_ASSIGN(ObjectId id, WriteBlob(store_.repository(), blob.view(), true));
    if (file.view().empty()) return id;

    DOCEX_ASSIGN(const StoredBlob stored, store_.LoadStored(id));
    const ObjectList& chain = stored.header.chain;
    DOCEX_ASSIGN(const Input base, chain.empty() ? Input() : store_.ContentOf(chain.front()));
    DOCEX_ASSIGN(const Input rebuilt, store_.Decode(stored, base.view()));
    DOCEX_TRY(RequireEqual(rebuilt.view(), file.view()));
    for (const uint32_t value : stored.header.sketch) {
      std::vector<Earlier>& alike = by_sketch_[value];
      if (alike.size() == kLookAlikes) alike.pop_back();
      alike.insert(alike.begin(), {id, commit_->id});
    }
    return id;
  }

  // What a parent has at this path, or a look-alike from an ancestor, as after a rename.
  Result<std::vector<Match>> ChooseBases(const std::string& path, const StoredHeader& wanted) {
    DOCEX_ASSIGN(const ObjectList previous, parents_.Find(*commit_, path));
    Match best{previous.empty() ? ObjectId() : previous.front()};
    for (const ObjectId& blob : previous) Consider(store_, blob, wanted, best);
    for (const uint32_t value : wanted.sketch) {
      for (const Earlier& earlier : by_sketch_[value]) {
        Match better = best;
        Consider(store_, earlier.blob, wanted, better);
        if (better.blob == best.blob || (best.resemblance >= kConvincing && !better.identical)) {
          continue;
        }
        DOCEX_ASSIGN(const bool in_history, IsInOwnHistory(earlier.commit));
        if (in_history) best = better;
      }
    }
    return std::vector{best};
  }

  Result<bool> IsInOwnHistory(const ObjectId& commit) {
    if (commit == commit_->id) return false;
    if (std::ranges::count(commit_->parents, commit) > 0) return true;
    if (!is_ancestor_.contains(commit)) {
      DOCEX_ASSIGN(is_ancestor_[commit], IsAncestor(store_.git(), commit, commit_->id));
    }
    return is_ancestor_[commit];
  }

  struct Earlier {
    ObjectId blob;
    ObjectId commit;  // The old one that first had it.
  };

  Encoder encoder_;
  ParentTrees parents_;
  std::unordered_map<uint32_t, std::vector<Earlier>> by_sketch_;
  std::map<ObjectId, bool> is_ancestor_;  // Of the current commit.
};

class Export : public TreeConversion {
 public:
  Export(VersionStore& store, ObjectEditor& editor, const FileChoice& choice, bool to_lfs)
      : TreeConversion(store, editor, choice,
                       /*drop_sealed_parts=*/!choice.is_explicit() && choice.paths.exclude.empty()),
        to_lfs_(to_lfs) {}

  Status Prepare(const Range& range) override {
    std::vector<const StoredHeader*> headers;
    const auto note = [&](const OldCommit&, const FileVersion& version) -> Status {
      DOCEX_ASSIGN(const std::optional<Source> source, Choose(version));
      if (!source || source->kind != Source::Kind::kStored) return {};
      headers.push_back(store_.FindHeader(version.blob));
      return {};
    };
    DOCEX_TRY(VisitVersions(store_.repository(), range, note));
    return store_.FetchNeeds(headers);
  }

 private:
  Result<std::optional<Source>> Choose(const FileVersion& version) override {
    // A stored blob at any other path is checked out as it is, so that is its content.
    if (version.filter != kDocexFilter) return std::optional<Source>();
    return Examine(store_, version, choice_);
  }

  std::string_view NewFilter() const override { return to_lfs_ ? kLfsFilter : kNoFilter; }

  std::string EditAttributes(const std::string& folder, std::string text) const override {
    return SwitchFilter(text, folder, choice_.paths, kDocexFilter, NewFilter());
  }

  Result<ObjectId> ConvertBlob(const Source& source) override {
    const bool stays = source.kind == Source::Kind::kLfs || source.size == 0 ||
                       (source.kind == Source::Kind::kPlain && !to_lfs_);
    if (stays) return source.version.blob;
    DOCEX_ASSIGN(const Input file, store_.ContentOf(source.version.blob));
    DOCEX_ASSIGN(const std::string pointer, to_lfs_ ? lfs_.Add(file.view()) : std::string());
    const ByteView blob = to_lfs_ ? AsBytes(pointer) : file.view();
    DOCEX_ASSIGN(ObjectId id, WriteBlob(store_.repository(), blob, false));
    DOCEX_ASSIGN(const Input written, store_.Load(id));
    DOCEX_TRY(RequireEqual(written.view(), blob));
    return id;
  }

  bool to_lfs_;
};

}  // namespace

std::unique_ptr<Conversion> MakeImport(VersionStore& store, ObjectEditor& editor,
                                       FileChoice choice) {
  return std::make_unique<Import>(store, editor, std::move(choice));
}

std::unique_ptr<Conversion> MakeExport(VersionStore& store, ObjectEditor& editor,
                                       const FileChoice& choice, bool to_lfs) {
  return std::make_unique<Export>(store, editor, choice, to_lfs);
}

}  // namespace docex::migrate
