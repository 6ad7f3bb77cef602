#include "plugin/diff/compare.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/diff/line_diff.h"
#include "plugin/diff/page.h"
#include "plugin/diff/show.h"
#include "plugin/folder/listing.h"
#include "plugin/io/text.h"
#include "plugin/os/path.h"

namespace docex::diff {
namespace {

struct Compared {
  std::string name = os::kNoFile;
  std::string kind;  // Empty for a plain file, and for none.
  Input content;
  bool exists = false;
};

bool IsTooLong(ByteView text) {
  return text.size() > kMostShownBytes ||
         static_cast<size_t>(std::ranges::count(text, '\n')) > kMostShownLines;
}

Result<bool> CompareFiles(const Compared& before, const Compared& after, const Sink& out) {
  const std::array files = {before.content.view(), after.content.view()};
  const bool same_content = AsText(files[0]) == AsText(files[1]);
  if (same_content && before.exists == after.exists && before.kind == after.kind) return false;
  for (const auto& [mark, side] : {std::pair("---", &before), std::pair("+++", &after)}) {
    DOCEX_TRY(out(AsBytes(fmt::format("{} {}{}{}\n", mark, Escaped(side->name),
                                      side->kind.empty() ? "" : "\t", side->kind))));
  }
  if (same_content) return true;
  const bool cut = std::ranges::any_of(
      files, [](ByteView file) { return ShowsAsText(file) && IsTooLong(file); });
  std::array<std::string, 2> shown;
  std::array texts = {AsText(files[0]), AsText(files[1])};
  for (const int side : {0, 1}) {
    if (ShowsAsText(files[side]) && (!cut || files[side].empty())) continue;
    texts[side] = shown[side] =
        ShowsAsText(files[side])
            ? fmt::format("cut: too much text to compare; {}\n", SizeAndDigest(files[side]))
            : ShowBinary(files[side]);
  }
  DOCEX_TRY(WriteHunks(texts[0], texts[1], !shown[0].empty(), out));
  DOCEX_TRY(before.content.CheckUnchanged());
  DOCEX_TRY(after.content.CheckUnchanged());
  return true;
}

Result<Compared> OpenArgument(const std::string& argument) {
  DOCEX_ASSIGN(Input content, Input::OpenArgument(argument));
  return Compared{.name = argument, .content = std::move(content), .exists = true};
}

Result<Compared> OpenEntry(const folder::Listing& listing, std::string_view path) {
  const folder::Listed* entry = listing.Find(path);
  if (entry == nullptr) return Compared();
  Compared side{.name = listing.PathOf(path), .exists = true};
  if (entry->info.is_folder()) {
    if (!entry->readable) return Error{Fault::kIo, fmt::format("cannot read '{}'", side.name)};
    side.kind = "folder";
  } else if (!entry->readable) {
    side.kind = "special file";
  } else if (entry->kind() == EntryKind::kLink) {
    Bytes target;
    DOCEX_TRY(listing.Read(*entry, AppendTo(target)));
    target.push_back('\n');
    side.content = Input(std::move(target));
    side.kind = "symbolic link";
  } else {
    DOCEX_ASSIGN(side.content, Input::Open(side.name));
    if (entry->executable()) side.kind = "executable";
  }
  return side;
}

Result<bool> CompareFolders(const std::string& before, const std::string& after, const Sink& out) {
  DOCEX_ASSIGN(const folder::Listing old, folder::ListFolder(before, folder::Need::kWhatCanBeRead));
  DOCEX_ASSIGN(const folder::Listing fresh,
               folder::ListFolder(after, folder::Need::kWhatCanBeRead));
  std::vector<std::string_view> paths;
  for (const folder::Listing* listing : {&old, &fresh}) {
    for (const folder::Listed& entry : listing->entries) paths.emplace_back(entry.path);
  }
  std::ranges::sort(paths, PathPrecedes);
  paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
  bool differ = false;
  for (size_t i = 0; i < paths.size(); ++i) {
    DOCEX_ASSIGN(const Compared left, OpenEntry(old, paths[i]));
    DOCEX_ASSIGN(const Compared right, OpenEntry(fresh, paths[i]));
    const bool shown_by_entries =
        left.exists != right.exists && i + 1 < paths.size() && LiesIn(paths[i + 1], paths[i]);
    DOCEX_ASSIGN(const bool differs,
                 shown_by_entries ? Result<bool>(false) : CompareFiles(left, right, out));
    differ = differ || differs;
  }
  return differ;
}

}  // namespace

Result<bool> Compare(std::string before, std::string after, const Sink& out) {
  if (before == "-" && after == "-")
    return Error{Fault::kUsage, "only one input can be standard input"};
  const bool old_is_folder = folder::IsFolderArgument(before);
  const bool new_is_folder = folder::IsFolderArgument(after);
  if (old_is_folder && new_is_folder) return CompareFolders(before, after, out);
  if (old_is_folder) before = os::PathFrom(before, std::string(os::NameOf(after)));
  if (new_is_folder) after = os::PathFrom(after, std::string(os::NameOf(before)));
  DOCEX_ASSIGN(const Compared left, OpenArgument(before));
  DOCEX_ASSIGN(const Compared right, OpenArgument(after));
  return CompareFiles(left, right, out);
}

}  // namespace docex::diff
