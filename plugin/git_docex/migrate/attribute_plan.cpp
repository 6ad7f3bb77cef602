#include "plugin/git_docex/migrate/attribute_plan.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/diff/show.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/git_docex/migrate/attribute_edits.h"

namespace docex::migrate {
namespace {

// The path that a pattern would be if it had no wildcard. A pattern that matches this covers the
// other, as "*.bin" covers "a/*.bin". Empty if git would refuse it.
std::string AsPath(const std::string& folder, std::string_view pattern) {
  if (pattern.starts_with('/')) pattern.remove_prefix(1);
  const auto is_odd = [](std::string_view name) {
    return name.empty() || name == "." || name == "..";
  };
  const bool odd = pattern.find('\0') != std::string_view::npos ||
                   std::ranges::any_of(Split(pattern, '/'), is_odd);
  return odd || pattern.empty() ? "" : folder + std::string(pattern);
}

bool IsSealedAttributes(const std::string& folder, const std::string& text) {
  return text == kSealedAttributes && ("/" + folder).ends_with(fmt::format("/{}/", kSealedFolder));
}

// The folder of the last file that has a say on `path`.
std::string NearestFolder(const AttributeTexts& files, std::string_view path) {
  for (size_t end = path.size();
       end > 0 && (end = path.rfind('/', end - 1)) != std::string::npos;) {
    if (std::string folder(path.substr(0, end + 1)); files.contains(folder)) return folder;
  }
  return "";
}

// `-text` stops the conversions of line ends. The other two need words of their own.
Attributes WithEveryConversion(const Answer& answer) {
  Attributes all = *answer.here;
  for (const Attributes* other : answer.elsewhere) {
    if (other->ident == "set") all.ident = other->ident;
    if (other->Reencodes()) all.encoding = other->encoding;
  }
  return all;
}

class Planner {
 public:
  Planner(Tools& tools, Checkouts& checkouts, const Inventory& inventory, const Goal& goal)
      : tools_(tools), checkouts_(checkouts), inventory_(inventory), goal_(goal) {}

  Result<std::vector<AttributeIds>> Run() {
    DOCEX_TRY(FindCoveredPatterns());
    DOCEX_ASSIGN(const bool converts, FindMisfits());
    // The files of these patterns will need `-text` in future too.
    if (converts && goal_.filter == kNoFilter) {
      keeps_minus_text_ = true;
      DOCEX_TRY(FindMisfits());
    }
    std::vector<AttributeTexts> lines;
    for (size_t set = 0; set < inventory_.sets.size(); ++set) {
      DOCEX_ASSIGN(lines.emplace_back(), LinesForMisfits(set));
    }
    const std::set<std::string> uneven = FoldersThatDiffer(lines);
    std::vector<AttributeIds> plan;
    for (size_t set = 0; set < lines.size(); ++set) {
      DOCEX_ASSIGN(const AttributeTexts old, tools_.trees.Load(*inventory_.sets[set]));
      AttributeIds& ids = plan.emplace_back();
      for (auto& [folder, text] : Edit(old)) {
        if (uneven.contains(folder)) text = WithLines(text, fmt::format("{}\n", kSingleFilesNote));
        text = WithLines(text, lines[set][folder]);
        if (text.empty() && !(old.contains(folder) && old.at(folder).empty())) continue;
        DOCEX_ASSIGN(ids[folder], tools_.trees.editor().Write(ObjectType::kBlob, text));
      }
    }
    return plan;
  }

 private:
  using Paths = std::vector<std::string_view>;

  Status FindCoveredPatterns() {
    if (goal_.choice.is_complete()) return {};
    std::set<std::pair<std::string, ObjectId>> files;
    for (const AttributeIds* set : inventory_.sets) files.insert(set->begin(), set->end());
    std::set<std::string> patterns;
    for (const auto& [folder, blob] : files) {
      DOCEX_ASSIGN(const std::string text, tools_.trees.editor().Read(blob));
      for (const std::string_view line : Split(text, '\n')) {
        const std::vector<std::string> words = AttributeWords(line);
        if (!words.empty()) patterns.insert(AsPath(folder, words[0]));
      }
    }
    patterns.erase("");
    DOCEX_ASSIGN(covered_, goal_.choice.Match(tools_.oracle, std::move(patterns)));
    return {};
  }

  // The broad strokes. The top folder is always among the result.
  AttributeTexts Edit(AttributeTexts files) const {
    const FileChoice& choice = goal_.choice;
    files.try_emplace("");
    // No pattern can say how large a file is.
    if (choice.above) return files;
    const auto owns_driver = [this](const std::string& name) {
      return goal_.imports() && IsLfsDriver(tools_.store.repository(), name);
    };
    FilterSwitch change{.from = goal_.imports() ? kLfsFilter : kDocexFilter,
                        .to = goal_.filter,
                        .covers_macros = choice.include.empty(),
                        .owns_driver = owns_driver,
                        .keeps_minus_text = keeps_minus_text_,
                        .macros = ReadMacros(files[""])};
    for (auto& file : files) {
      const std::string& folder = file.first;
      if (IsSealedAttributes(folder, file.second)) {
        if (goal_.drops_sealed_parts()) file.second.clear();
        continue;
      }
      change.covers = [&](const std::string& pattern) {
        return choice.is_complete() || covered_.contains(AsPath(folder, pattern)) ||
               (folder.empty() && std::ranges::count(choice.include, pattern) > 0);
      };
      if (!goal_.imports() || goal_.takes_from_lfs()) file.second = change.Apply(file.second);
    }
    if (!goal_.imports()) return files;
    const std::vector<std::string> listed = TrackedPatterns(files[""], ReadMacros(files[""]));
    std::set<std::string> tracked(listed.begin(), listed.end());
    std::string lines;
    for (const std::string& word : choice.include) {
      const std::string pattern = NormalizePattern(word);
      if (tracked.insert(pattern).second) lines += WithPattern("", pattern, {});
    }
    files[""] = WithLines(files[""], lines);
    return files;
  }

  // Finds the paths for which the broad strokes are wrong in a commit that has them. Returns
  // whether one has the right filter, but would be converted.
  Result<bool> FindMisfits() {
    misfits_.clear();
    bool converts = false;
    for (size_t set = 0; set < inventory_.sets.size(); ++set) {
      DOCEX_ASSIGN(AttributeTexts old, tools_.trees.Load(*inventory_.sets[set]));
      old.try_emplace("");
      const AttributeTexts files = Edit(old);
      const bool edited = files != old;
      Paths paths;
      for (const auto& [path, history] : inventory_.paths) {
        if ((edited || history.chosen) && history.AttributesIn(set) != nullptr) {
          paths.emplace_back(path);
        }
      }
      DOCEX_ASSIGN(const std::vector<Answer> answers, tools_.oracle.Ask(files, paths));
      for (size_t i = 0; i < paths.size(); ++i) {
        const PathHistory& history = HistoryOf(paths[i]);
        const Attributes& before = *history.AttributesIn(set);
        DOCEX_ASSIGN(const bool fits, Fits(paths[i], history, before, answers[i]));
        if (fits) continue;
        misfits_.insert(paths[i]);
        converts |= history.chosen && before.Filter() == kDocexFilter &&
                    answers[i].here->Filter() == kNoFilter;
      }
    }
    return converts;
  }

  // By folder. A line goes into the top file, and only if that is outranked into the nearest too.
  Result<AttributeTexts> LinesForMisfits(size_t set) {
    AttributeTexts lines;
    if (misfits_.empty()) return lines;
    const Paths paths(misfits_.begin(), misfits_.end());
    DOCEX_ASSIGN(const AttributeTexts old, tools_.trees.Load(*inventory_.sets[set]));
    DOCEX_ASSIGN(const std::vector<Answer> before, tools_.oracle.Ask(old, paths));
    AttributeTexts files = Edit(old);
    for (const bool at_top : {true, false}) {
      DOCEX_ASSIGN(const std::vector<Answer> now, tools_.oracle.Ask(files, paths));
      for (size_t i = 0; i < paths.size(); ++i) {
        const PathHistory& history = HistoryOf(paths[i]);
        DOCEX_ASSIGN(const bool fits, Fits(paths[i], history, *before[i].here, now[i]));
        const std::string folder = at_top ? "" : NearestFolder(files, paths[i]);
        if (fits || (!at_top && folder.empty())) continue;
        const bool changes = history.chosen || IsAttributesFile(paths[i]);
        const Attributes given = changes ? WithEveryConversion(now[i]) : *now[i].here;
        const Attributes wanted =
            changes ? Wanted(paths[i], *before[i].here, given) : *before[i].here;
        lines[folder] += QuotePattern(PatternForFile(paths[i].substr(folder.size()))) +
                         wanted.WordsOver(given) + '\n';
      }
      if (lines.empty() || files.size() == 1) break;
      files[""] = WithLines(files[""], lines[""]);
    }
    return lines;
  }

  std::set<std::string> FoldersThatDiffer(std::vector<AttributeTexts>& lines) const {
    std::map<std::string, const std::string*> first;
    std::set<std::string> uneven;
    for (size_t set = 0; set < lines.size(); ++set) {
      AttributeIds files = *inventory_.sets[set];
      files.try_emplace("");
      for (const auto& [folder, blob] : files) {
        const std::string& own = lines[set][folder];
        if (*first.try_emplace(folder, &own).first->second != own) uneven.insert(folder);
      }
    }
    return uneven;
  }

  Attributes Wanted(std::string_view path, const Attributes& old, Attributes now) const {
    now.filter = goal_.FilterFor(path, old);
    for (std::string* driver : {&now.diff, &now.merge}) {
      if (!now.filter.empty() || *driver == kDocexFilter || *driver == kLfsFilter)
        *driver = now.filter;
    }
    now.text = "unset";
    if (now.ident == "set") now.ident = "unset";
    if (now.Reencodes()) now.encoding.clear();
    return now;
  }

  Result<bool> Fits(std::string_view path, const PathHistory& history, const Attributes& old,
                    const Answer& answer) {
    const Attributes& now = *answer.here;
    // Unlike docex, Git LFS would turn even this file into a pointer.
    if (IsAttributesFile(path)) return now.Filter() != kLfsFilter || old.Filter() == kLfsFilter;
    if (!history.chosen) return now == old;
    const std::string_view filter = goal_.FilterFor(path, old);
    if (filter.empty() || filter != goal_.filter ? now.Filter() != filter
                                                 : !answer.Everywhere(filter) || now.Reencodes()) {
      return false;
    }
    if (goal_.imports() && IsLfsDriver(tools_.store.repository(), now.merge)) return false;
    DOCEX_ASSIGN(bool fits, KeepsBytes(history, old, now, /*only_converted=*/false));
    for (const Attributes* other : answer.elsewhere) {
      DOCEX_ASSIGN(fits, fits ? KeepsBytes(history, old, *other, /*only_converted=*/true) : false);
    }
    return fits;
  }

  // For the versions that had the attributes `old`.
  Result<bool> KeepsBytes(const PathHistory& history, const Attributes& old, const Attributes& now,
                          bool only_converted) {
    const auto [known, is_new] = keeps_.try_emplace({&history, &old, &now, only_converted}, true);
    if (!is_new) return known->second;
    for (const auto& [key, version] : history.versions) {
      if (version.attributes != &old || !known->second ||
          (only_converted && version.converted == version.blob)) {
        continue;
      }
      DOCEX_ASSIGN(const std::string cause, checkouts_.Compare(version, version.converted, now));
      DOCEX_ASSIGN(known->second, cause.empty() ? StaysClean(version, now) : false);
    }
    return known->second;
  }

  // Whether `git add` would leave an exported file as it is, now and after an edit.
  Result<bool> StaysClean(const Version& version, const Attributes& now) {
    if (goal_.filter != kNoFilter || !tools_.oracle.MayConvert(now)) return true;
    if (version.converted == version.blob &&
        now.Conversions() == version.attributes->Conversions()) {
      return true;
    }
    DOCEX_ASSIGN(const Input file, tools_.store.Load(version.converted));
    const bool forced = now.text == "set" || (now.text.empty() && !(now.eol + now.crlf).empty());
    if (now.Reencodes() || (forced && !diff::IsText(file.view()))) return false;
    DOCEX_ASSIGN(const ObjectId added, tools_.oracle.CheckIn(file.view(), now));
    return added == version.converted;
  }

  const PathHistory& HistoryOf(std::string_view path) const {
    return inventory_.paths.find(path)->second;
  }

  Tools& tools_;
  Checkouts& checkouts_;
  const Inventory& inventory_;
  const Goal& goal_;
  std::set<std::string> covered_;
  bool keeps_minus_text_ = false;
  std::set<std::string_view> misfits_;
  std::map<std::tuple<const PathHistory*, const Attributes*, const Attributes*, bool>, bool> keeps_;
};

}  // namespace

Result<std::vector<AttributeIds>> PlanAttributes(Tools& tools, Checkouts& checkouts,
                                                 const Inventory& inventory, const Goal& goal) {
  return Planner(tools, checkouts, inventory, goal).Run();
}

}  // namespace docex::migrate
