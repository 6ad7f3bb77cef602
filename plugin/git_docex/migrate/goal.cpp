#include "plugin/git_docex/migrate/goal.h"

#include <algorithm>
#include <array>

#include "plugin/filter/encoder.h"
#include "plugin/filter/store/census.h"

namespace docex::migrate {
namespace {

using Form = Version::Form;

class PathChooser {
 public:
  PathChooser(Tools& tools, Inventory& inventory, const Goal& goal)
      : tools_(tools), inventory_(inventory), goal_(goal) {}

  Result<Remarks> Run() {
    DOCEX_ASSIGN(matched_, goal_.choice.Match(tools_.oracle, inventory_));
    DOCEX_TRY(ExamineVersions(tools_, inventory_, [&](const auto& path, const auto& history) {
      return matched_.contains(path) && (goal_.choice.is_explicit() || WasTracked(history));
    }));
    for (auto& [path, history] : inventory_.paths) {
      const std::optional<Remark> reason = ReasonToLeave(path, history);
      history.chosen = !reason;
      for (auto& [key, version] : history.versions) {
        if (version.facts->absent) remarks_[Remark::kAbsent].insert(path);
        if (reason && IsOfOldKind(version)) remarks_[*reason].insert(path);
        if (reason) continue;
        if (const Status found = FindFile(path, history, version); !found.ok()) {
          return found.error().About("'" + path + "'");
        }
      }
    }
    DOCEX_TRY(FetchFromLfs());
    DOCEX_TRY(FetchBases());
    return remarks_;
  }

 private:
  template <typename Test>
  static bool AnyVersion(const PathHistory& history, const Test& test) {
    return std::ranges::any_of(history.versions,
                               [&](const auto& each) { return test(each.second); });
  }

  bool WasTracked(const PathHistory& history) const {
    return history.ever_docex || (goal_.takes_from_lfs() && history.ever_lfs);
  }

  // Whether it needs the tool that the history is leaving.
  bool IsOfOldKind(const Version& version) const {
    return goal_.imports() ? version.facts->pointer.has_value() : version.facts->stored;
  }

  std::optional<Remark> ReasonToLeave(const std::string& path, const PathHistory& history) const {
    if (!matched_.contains(path)) return Remark::kLeftOut;
    if (IsAttributesFile(path) || AnyVersion(history, [](const Version& each) {
          return each.attributes->HasOtherFilter();
        })) {
      return Remark::kOtherFilter;
    }
    if (goal_.choice.above) {
      const auto is_large = [&](const Version& each) {
        const bool points = each.facts->pointer && WasTracked(history);
        return (points ? each.facts->pointer->size : each.size()) > *goal_.choice.above;
      };
      if (IsGitsOwnFile(path) || !AnyVersion(history, is_large)) return Remark::kLeftOut;
    }
    if (goal_.imports() && goal_.choice.is_explicit()) return std::nullopt;
    const auto is_tracked = [&](const Version& each) {
      const std::string_view filter = each.attributes->Filter();
      if (filter == kDocexFilter || (goal_.takes_from_lfs() && filter == kLfsFilter)) return true;
      // It may have been committed where git matches patterns in any letter case.
      return IsOfOldKind(each) && (WasTracked(history) || goal_.choice.is_explicit());
    };
    if (AnyVersion(history, is_tracked)) return std::nullopt;
    return goal_.imports() && history.ever_lfs ? Remark::kLeftOut : Remark::kNeverTracked;
  }

  // On a chosen path a pointer or a stored blob stands for its file, also in a commit that forgot
  // the filter.
  Status FindFile(const std::string& path, const PathHistory& history, Version& version) {
    const BlobFacts& facts = *version.facts;
    const Form as_checked_out = version.form;
    if (facts.stored && (history.ever_docex || !goal_.imports())) {
      DOCEX_TRY(tools_.store.ExamineReadable(version.blob));
      version.form = Form::kStored;
    }
    if (facts.pointer && goal_.imports()) {
      (as_checked_out == Form::kPointer ? required_ : doubtful_).push_back({&path, &version});
    } else if (facts.pointer && !facts.stored && goal_.filter == kLfsFilter) {
      version.form = Form::kPointer;
    }
    if (version.form != as_checked_out) remarks_[Remark::kMended].insert(path);
    if (!goal_.imports()) return {};
    if (facts.like_pointer && version.attributes->Filter() == kLfsFilter) {
      remarks_[Remark::kLikePointer].insert(path);
    }
    const std::string& driver = version.attributes->merge;
    constexpr std::array kHarmless{"", "set", "unset", "text", "binary", "docex"};
    if (version.form != Form::kStored && std::ranges::count(kHarmless, driver) == 0 &&
        !IsLfsDriver(tools_.store.repository(), driver)) {
      remarks_[Remark::kMergeDriver].insert(path);
    }
    return {};
  }

  Status FetchFromLfs() {
    std::vector<LfsPointer> wanted;
    for (const auto* list : {&required_, &doubtful_}) {
      for (const auto& [path, version] : *list) wanted.push_back(*version->facts->pointer);
    }
    DOCEX_ASSIGN(const std::string trouble, tools_.lfs.Fetch(wanted));
    std::set<std::string> missing;
    for (const auto& [path, version] : required_) {
      const LfsPointer& pointer = *version->facts->pointer;
      if (!tools_.lfs.Has(pointer)) missing.insert(fmt::format("'{}' ({})", *path, pointer.digest));
    }
    for (const auto& [path, version] : doubtful_) {
      const bool available = tools_.lfs.Has(*version->facts->pointer);
      if (available) version->form = Form::kPointer;
      remarks_[available ? Remark::kMended : Remark::kUnavailable].insert(*path);
    }
    if (missing.empty()) return {};
    return Error{Fault::kIo,
                 fmt::format("Git LFS cannot get these, so nothing was changed:{}{}\n"
                             "Have someone who has them run `git lfs push --all`, or leave them "
                             "out with --exclude.",
                             Indented({missing.begin(), missing.end()}), trouble)};
  }

  // Also for the versions that stay, whose bases the next push may have to send.
  Status FetchBases() {
    std::vector<const StoredHeader*> headers;
    for (const auto& [path, history] : inventory_.paths) {
      for (const auto& [key, version] : history.versions) {
        if (version.form == Form::kStored) headers.push_back(version.facts->header);
      }
    }
    return tools_.store.FetchNeeds(headers);
  }

  using Pointers = std::vector<std::pair<const std::string*, Version*>>;

  Tools& tools_;
  Inventory& inventory_;
  const Goal& goal_;
  std::set<std::string> matched_;
  Pointers required_;  // A checkout gave their files.
  Pointers doubtful_;  // It gave their text.
  Remarks remarks_;
};

}  // namespace

std::string_view Goal::FilterFor(std::string_view path, const Attributes& old) const {
  if (imports() || (filter == kLfsFilter && !IsGitsOwnFile(path))) return filter;
  return old.Filter() == kDocexFilter ? kNoFilter : old.Filter();
}

Result<Remarks> ChoosePaths(Tools& tools, Inventory& inventory, const Goal& goal) {
  return PathChooser(tools, inventory, goal).Run();
}

bool IsLfsDriver(const Repository& repository, const std::string& name) {
  const std::string command = repository.Config("merge." + name + ".driver").value_or("");
  return name.starts_with(kLfsFilter) || command.find("git lfs") != std::string::npos ||
         command.find("git-lfs") != std::string::npos;
}

}  // namespace docex::migrate
