#include "plugin/git_docex/migrate/selection.h"

#include <fmt/core.h>

#include "plugin/cli/units.h"
#include "plugin/git_docex/migrate/attribute_edits.h"

namespace docex::migrate {
namespace {

ObjectIds TipsOf(const Refs& refs) {
  ObjectIds tips;
  for (const auto& [ref, id] : refs) tips.insert(id);
  return tips;
}

Status AddRevision(const Git& git, const std::string& name, ObjectIds& commits) {
  DOCEX_ASSIGN(const ObjectId commit, Resolve(git, name + "^{commit}"));
  if (commit.empty()) return Error{Fault::kUsage, fmt::format("'{}' names no commit", name)};
  commits.insert(commit);
  return {};
}

// Each argument is a list with commas.
Result<std::vector<std::string>> SplitPatterns(const Git& git,
                                               const std::vector<std::string>& arguments) {
  std::vector<std::string> patterns;
  for (const std::string& list : arguments) {
    for (std::string_view word : Split(list, ',')) {
      while (word.starts_with(' ')) word.remove_prefix(1);
      while (word.ends_with(' ')) word.remove_suffix(1);
      if (word.starts_with("./")) word.remove_prefix(1);
      if (word.empty()) continue;
      // In .gitattributes, a folder's bare name matches nothing.
      DOCEX_ASSIGN(
          const Completed kind,
          git.Try({"cat-file", "-t", fmt::format("HEAD:{}", word.substr(word[0] == '/'))}));
      const bool is_folder = kind.output == "tree\n" && !word.ends_with('/');
      patterns.push_back(fmt::format("{}{}", word, is_folder ? "/" : ""));
    }
  }
  if (patterns.empty() && !arguments.empty()) return Error{Fault::kUsage, "a pattern is empty"};
  return patterns;
}

}  // namespace

std::vector<Option> SelectionOptions(SelectionArguments& arguments, bool with_above) {
  std::vector<Option> options{
      {"BRANCH", &arguments.branches, "Take these branches whole; with ^ before it, leave one out"},
      {"-I,--include", &arguments.include, "Only these files; commas separate patterns",
       "PATTERNS"},
      {"-X,--exclude", &arguments.exclude, "Not these files", "PATTERNS"},
      {"--everything", &arguments.everything, "Take every branch and tag"},
      {"--include-ref", &arguments.include_refs, "Take this ref's commits", "REF"},
      {"--exclude-ref", &arguments.exclude_refs, "Leave out this ref's commits", "REF"}};
  if (with_above) {
    options.push_back({"--above", &arguments.above, "Only files larger than this", "SIZE"});
  }
  return options;
}

Result<Refs> ListRefs(const Git& git, const std::vector<std::string>& prefixes) {
  std::vector<std::string> command{"for-each-ref", "--format=%(refname) %(objectname) %(symref)"};
  command.insert(command.end(), prefixes.begin(), prefixes.end());
  DOCEX_ASSIGN(const std::string listing, git.Run(command));
  Refs refs;
  for (const std::string_view line : Split(listing, '\n')) {
    const std::vector<std::string_view> words = Split(line, ' ');
    if (words.size() != 2 || HoldsBases(words[0]) ||
        words[0].ends_with(fmt::format("/{}", kBaseBranch))) {
      continue;
    }
    refs.emplace(words[0], words[1]);
  }
  return refs;
}

Result<Range> ChooseCommits(Repository& repository, const SelectionArguments& arguments) {
  const Git& git = repository.git();
  Range range;
  for (const std::string& name : arguments.branches) {
    const bool out = name.starts_with('^');
    DOCEX_TRY(AddRevision(git, name.substr(out ? 1 : 0), out ? range.exclude : range.include));
  }
  for (const std::string& name : arguments.include_refs) {
    DOCEX_TRY(AddRevision(git, name, range.include));
  }
  for (const std::string& name : arguments.exclude_refs) {
    DOCEX_TRY(AddRevision(git, name, range.exclude));
  }
  const bool named = !range.include.empty() || !range.exclude.empty();
  if (arguments.everything) {
    if (named) return Error{Fault::kUsage, "give --everything or name refs, but not both"};
    DOCEX_ASSIGN(const Refs refs, ListRefs(git, {"refs/heads", "refs/tags"}));
    DOCEX_ASSIGN(range.include, PeelToCommits(git, TipsOf(refs)));
    return range;
  }
  if (range.include.empty()) DOCEX_TRY(AddRevision(git, "HEAD", range.include));
  if (!named) {
    DOCEX_ASSIGN(const Refs published, ListRefs(git, {"refs/remotes"}));
    range.exclude = TipsOf(published);
  }
  return range;
}

Result<FileChoice> ChooseFiles(const Repository& repository, const SelectionArguments& arguments) {
  FileChoice choice;
  DOCEX_ASSIGN(choice.paths.include, SplitPatterns(repository.git(), arguments.include));
  DOCEX_ASSIGN(choice.paths.exclude, SplitPatterns(repository.git(), arguments.exclude));
  if (arguments.above) {
    std::string size = *arguments.above;
    std::erase(size, ' ');
    DOCEX_ASSIGN(choice.above, ParseSize(size, "--above"));
  }
  return choice;
}

Result<std::optional<Source>> Examine(VersionStore& store, const FileVersion& version,
                                      const FileChoice& choice) {
  const bool is_ours =
      version.filter.empty() || version.filter == kDocexFilter || version.filter == kLfsFilter;
  if (!is_ours || !choice.paths.Takes(version.path)) return std::optional<Source>();
  ObjectStore& objects = store.repository().objects();
  DOCEX_ASSIGN(std::optional<uint64_t> size, objects.BlobSize(version.blob));
  if (!size) {
    DOCEX_TRY(store.fetcher().Fetch({version.blob}));
    DOCEX_ASSIGN(size, objects.BlobSize(version.blob));
    if (!size) return Error{Fault::kIo, "this repository does not have blob " + version.blob.hex()};
  }
  Source source{version, Source::Kind::kPlain, *size};
  DOCEX_ASSIGN(std::optional<LfsPointer> pointer, ReadLfsPointer(store, version.blob));
  if (pointer) {
    source = {version, Source::Kind::kLfs, pointer->size, *std::move(pointer)};
  } else if (version.filter == kDocexFilter || !choice.above || *size > *choice.above) {
    DOCEX_ASSIGN(const BlobInfo info, store.ExamineReadable(version.blob));
    if (info.kind == BlobKind::kStored) {
      source = {version, Source::Kind::kStored, info.header->file_size};
    }
  }
  if (choice.above && source.size <= *choice.above) return std::optional<Source>();
  return std::optional(std::move(source));
}

Status VisitVersions(Repository& repository, const Range& range,
                     const std::function<Status(const OldCommit&, const FileVersion&)>& visit) {
  Rewriter walker(repository, /*sign=*/false);
  const OldCommit* current = nullptr;
  const auto show = [&](const FileVersion& version) -> Result<FileVersion> {
    DOCEX_TRY(visit(*current, version));
    return version;
  };
  TreeConverter trees(walker.editor(),
                      {show, [](const std::string&, std::string text) { return text; }});
  return walker.Rewrite(range, [&](const OldCommit& commit) -> Result<ObjectId> {
    current = &commit;
    DOCEX_TRY(trees.Convert(commit.tree));
    return commit.tree;
  });
}

Result<ObjectList> ParentTrees::Find(const OldCommit& commit, std::string_view path) {
  if (std::exchange(last_commit_, commit.id) != commit.id) folders_.clear();
  ObjectList blobs;
  for (const ObjectId& parent : commit.parents) {
    if (!trees_.contains(parent)) {
      // A commit starts with "tree <id>". A shallow clone may lack it.
      const Result<std::string> text = editor_.Read(parent);
      trees_[parent] = ObjectId(text.ok() ? text->substr(5, parent.hex().size()) : "");
    }
    TreeItem item{TreeItem::kFolder, trees_[parent]};
    for (const std::string_view name : Split(path, '/')) {
      if (!item.is_folder()) item = {};
      if (!folders_.contains(item.id)) {
        DOCEX_ASSIGN(folders_[item.id], editor_.ReadFolder(item.id));
      }
      const Folder& folder = folders_[item.id];
      const auto found = folder.find(std::string(name));
      item = found != folder.end() ? found->second : TreeItem();
    }
    if (item.is_file()) blobs.push_back(item.id);
  }
  return blobs;
}

}  // namespace docex::migrate
