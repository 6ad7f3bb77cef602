#include "plugin/git_docex/migrate/report.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/census.h"

namespace docex::migrate {
namespace {

const char* OldTool(const Goal& goal) { return goal.imports() ? "Git LFS" : "docex"; }

std::string Heading(Remark remark, const Goal& goal) {
  const char* kind = goal.imports() ? "Git LFS pointers" : "stored versions";
  switch (remark) {
    case Remark::kLeftOut:
      return fmt::format("These were not chosen, and stay {}", kind);
    case Remark::kNeverTracked:
      return fmt::format("These stay {}, since no commit gives them to {}; --include converts them",
                         kind, OldTool(goal));
    case Remark::kOtherFilter:
      return fmt::format("These stay {}, since git itself or another filter reads them", kind);
    case Remark::kUnavailable:
      return "These hold the text of a pointer, as before, whose file Git LFS did not give";
    case Remark::kMended:
      return "These lacked their filter in some commits, which now give the file itself";
    case Remark::kLikePointer:
      return "These look like pointers that Git LFS cannot read, so their text was stored";
    case Remark::kMergeDriver:
      return "These had a merge driver of their own, which cannot read stored versions";
    case Remark::kLineEnds:
      return "These now have CR LF on every system, as core.autocrlf or core.eol gave them here";
    case Remark::kAbsent:
      return "These have versions that this partial clone lacks, which were not looked at";
  }
  return "";
}

}  // namespace

std::string DescribeTally(const Tally& tally, const Goal& goal) {
  const std::string what = fmt::format("{} of {} in all", FormatCount(tally.versions, "version"),
                                       FormatSize(tally.file_bytes));
  return goal.imports() ? fmt::format("Stored {} as {}.\n", what, FormatSize(tally.new_bytes))
                        : fmt::format("Restored {}.\n", what);
}

std::string ListConverted(Inventory& inventory) {
  std::string lines;
  for (const auto& [path, history, version] : inventory.InOrder()) {
    if (version->converted == version->blob) continue;
    const Inventory::Commit& commit = inventory.commits[version->commit];
    lines +=
        fmt::format("  commit {}: {}\n", commit.id.empty() ? commit.parents[0] : commit.id, *path);
  }
  return lines;
}

std::string DescribeRemarks(const Remarks& remarks, const Goal& goal, bool verbose) {
  std::string text;
  for (const auto& [remark, paths] : remarks) {
    text += Heading(remark, goal) + ":";
    if (!verbose && (remark == Remark::kLeftOut || remark == Remark::kAbsent)) {
      text += Indented({paths.begin(), paths.end()});
    } else {
      for (const std::string& path : paths) text += "\n  " + path;
    }
    text += '\n';
  }
  return text;
}

std::string DescribeNeed(const Remarks& remarks, const Goal& goal, std::string_view unseen) {
  size_t left = 0;
  for (const auto& [remark, paths] : remarks) {
    if (remark <= Remark::kUnavailable) left += paths.size();
  }
  if (left > 0) {
    return fmt::format("The history still needs {}, for {} named above.\n", OldTool(goal),
                       FormatCount(left, "file"));
  }
  if (unseen.empty() && remarks.contains(Remark::kAbsent))
    unseen = "Versions that this clone lacks";
  if (unseen.empty()) return fmt::format("The history no longer needs {}.\n", OldTool(goal));
  return fmt::format("{} were not looked at, so the history may still need {}.\n", unseen,
                     OldTool(goal));
}

void WarnOfSignatures(Repository& repository, const Rewriter& rewriter, const Refs& refs) {
  std::map<ObjectId, std::string> tags;
  for (const auto& [ref, id] : refs) {
    if (ref.starts_with("refs/tags/")) tags[id] = ref.substr(ref.find('/', 5) + 1);
  }
  std::vector<std::string> lines;
  for (const ObjectId& id : rewriter.unsigned_now()) {
    const Result<bool> is_tag = repository.objects().HasTag(id);
    if (is_tag.ok() && *is_tag) {
      lines.insert(lines.begin(), "tag " + (tags.contains(id) ? tags[id] : id));
    } else {
      lines.push_back("commit " + id.hex());
    }
  }
  if (lines.empty()) return;
  Tell("warning: the copies of these have lost their signatures:" + Indented(lines));
}

void WarnOfNotes(const Repository& repository, const Rewriter& rewriter) {
  const Result<std::string> listing = repository.git().Run({"notes", "list"});
  if (!listing.ok()) return;
  const auto count = std::ranges::count_if(Split(*listing, '\n'), [&](std::string_view line) {
    return rewriter.copies().contains(ObjectId(line.substr(line.find(' ') + 1)));
  });
  if (count == 0) return;
  Tell(fmt::format("warning: the old commits keep {}; `git notes copy` can follow --object-map",
                   FormatCount(count, "note")));
}

Result<bool> WarnOfRemoteBranches(const Repository& repository, const Range& range,
                                  const Refs& refs) {
  DOCEX_ASSIGN(const Refs tracked, ListRefs(repository.git(), {"refs/remotes"}));
  DOCEX_ASSIGN(const ObjectList commits,
               ListCommits(repository.git(), {{}, range.include, {"--remotes"}}));
  const ObjectIds left_out(commits.begin(), commits.end());
  std::vector<std::string> names;
  for (const auto& [ref, id] : tracked) {
    const std::string name = ref.substr(std::string_view("refs/remotes/").size());
    const bool has_local =
        refs.contains("refs/heads" + name.substr(std::min(name.find('/'), name.size())));
    if (left_out.contains(id) || !has_local) names.push_back(name);
  }
  if (names.empty()) return false;
  Tell(fmt::format(
      "warning: these were not converted, since no local branch is up to date with them:{}\n"
      "To convert all that a server has, undo this, and work in a `git clone --bare` of it.",
      Indented(names)));
  return true;
}

}  // namespace docex::migrate
