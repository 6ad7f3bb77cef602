#include "plugin/git_docex/migrate/oracle.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "plugin/git/attributes.h"
#include "plugin/git/object_writer.h"
#include "plugin/git_docex/migrate/line_index.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/io/spool.h"

namespace docex::migrate {
namespace {

using Field = std::pair<std::string_view, std::string Attributes::*>;
// A line that gives a filter names the first four. The last five are the conversions.
constexpr std::array<Field, 8> kFields{{{"filter", &Attributes::filter},
                                        {"diff", &Attributes::diff},
                                        {"merge", &Attributes::merge},
                                        {"text", &Attributes::text},
                                        {"crlf", &Attributes::crlf},
                                        {"eol", &Attributes::eol},
                                        {"ident", &Attributes::ident},
                                        {"working-tree-encoding", &Attributes::encoding}}};
constexpr size_t kText = 3;

// Git tries every line on every path. With many lines, it gets so many paths at a time, and only
// the lines that may bear on those.
constexpr size_t kPathsAtATime = 512;

std::string WordFor(std::string_view name, const std::string& value) {
  if (value.empty()) return fmt::format(" !{}", name);
  if (value == "set" || value == "unset")
    return fmt::format(" {}{}", value == "set" ? "" : "-", name);
  return fmt::format(" {}={}", name, value);
}

bool ConvertsLineEnds(const Repository& repository) {
  return repository.Config("core.autocrlf") == "input" ||
         repository.ConfigFlag("core.autocrlf") == true;
}

}  // namespace

bool Attributes::HasOtherFilter() const {
  return Filter() != kNoFilter && Filter() != kDocexFilter && Filter() != kLfsFilter;
}

bool Attributes::Reencodes() const { return docex::Reencodes(encoding); }

std::string Attributes::Conversions() const {
  std::string words;
  for (size_t i = kText; i < kFields.size(); ++i) {
    words += WordFor(kFields[i].first, this->*kFields[i].second);
  }
  return words;
}

std::string Attributes::WordsOver(const Attributes& now) const {
  std::string words;
  for (size_t i = 0; i < kFields.size(); ++i) {
    const auto& [name, field] = kFields[i];
    if (i <= kText || this->*field != now.*field) words += WordFor(name, this->*field);
  }
  return words;
}

bool Answer::Anywhere(std::string_view filter) const {
  const auto has = [&](const Attributes* each) { return each->Filter() == filter; };
  return has(here) || std::ranges::any_of(elsewhere, has);
}

bool Answer::Everywhere(std::string_view filter) const {
  const auto has = [&](const Attributes* each) { return each->Filter() == filter; };
  return has(here) && std::ranges::all_of(elsewhere, has);
}

Result<Oracle> Oracle::Create(const Repository& repository) {
  DOCEX_ASSIGN(Scratch scratch, Scratch::Create(repository));
  Words options{"-c", "core.safecrlf=false"};
  for (const char* key : {"core.autocrlf", "core.eol"}) {
    const std::optional<std::string> value =
        repository.ConfigFlag(key) == true ? "true" : repository.Config(key);
    if (value) options.insert(options.end(), {"-c", fmt::format("{}={}", key, *value)});
  }
  DOCEX_ASSIGN(const Git git,
               CreateThrowawayRepository(scratch.path(), options, repository.object_format()));
  return Oracle(repository, std::move(scratch), git.With("GIT_ATTR_NOSYSTEM", "1"));
}

Oracle::Oracle(const Repository& repository, Scratch scratch, Git git)
    : repository_(&repository),
      scratch_(std::move(scratch)),
      git_(std::move(git)),
      ignore_case_(repository.ConfigFlag("core.ignorecase").value_or(false)) {}

Result<std::vector<Answer>> Oracle::Ask(const AttributeTexts& files, const Paths& paths,
                                        bool in_this_clone) {
  std::vector<Answer> answers;
  if (paths.empty()) return answers;
  const LineIndex lines(files);
  const size_t step = lines.narrow_lines() > kPathsAtATime ? kPathsAtATime : paths.size();
  for (size_t done = 0; done < paths.size(); done += step) {
    const Paths part(paths.begin() + done, paths.begin() + std::min(done + step, paths.size()));
    DOCEX_TRY(AskPart(lines.narrow_lines() > kPathsAtATime ? lines.For(part) : files, part,
                      in_this_clone, answers));
  }
  return answers;
}

Status Oracle::AskPart(const AttributeTexts& files, const Paths& paths, bool in_this_clone,
                       std::vector<Answer>& answers) {
  const size_t first = answers.size();
  answers.resize(first + paths.size());
  const auto add_reading = [&](bool ignore_case) -> Status {
    DOCEX_ASSIGN(const std::vector<const Attributes*> found, Check(With(ignore_case), paths));
    for (size_t i = 0; i < found.size(); ++i) {
      Answer& answer = answers[first + i];
      if (answer.here == nullptr) answer.here = found[i];
      if (answer.here != found[i]) answer.elsewhere.push_back(found[i]);
    }
    return {};
  };
  DOCEX_TRY(FillIndex(files));
  for (const bool ignore_case : {ignore_case_, !ignore_case_}) DOCEX_TRY(add_reading(ignore_case));
  if (in_this_clone) {
    const Git git =
        repository_->GitWith({"-c", "core.sparseCheckout=false", "-c", "core.fsmonitor="},
                             {{"GIT_INDEX_FILE", scratch_.path() + "/index"},
                              {"GIT_OBJECT_DIRECTORY", scratch_.path() + "/objects"}});
    DOCEX_ASSIGN(const std::vector<const Attributes*> found, Check(git, paths));
    for (size_t i = 0; i < found.size(); ++i) answers[first + i].in_this_clone = found[i];
  }
  AttributeTexts unmarked = files;
  for (auto& [folder, text] : unmarked) {
    if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  }
  if (unmarked == files) return {};
  DOCEX_TRY(FillIndex(unmarked));
  for (const bool ignore_case : {false, true}) DOCEX_TRY(add_reading(ignore_case));
  return {};
}

// Through an index, as a checkout reads them. `check-attr --source` needs git 2.40.
Status Oracle::FillIndex(const AttributeTexts& files) const {
  os::RemoveFile(scratch_.path() + "/index");
  if (files.empty()) return {};
  const auto writer = ObjectWriter::Throwaway(git_, repository_->object_format());
  std::vector<NewObject> blobs;
  std::string entries;
  for (const auto& [folder, text] : files) {
    blobs.push_back({ObjectType::kBlob, AsBytes(text)});
    entries += fmt::format("100644 {}\t{}{}{}", writer.IdOf(ObjectType::kBlob, AsBytes(text)),
                           folder, kAttributesName, '\0');
  }
  DOCEX_TRY(writer.WriteAll(blobs));
  DOCEX_TRY(git_.Run({"update-index", "-z", "--index-info"}, entries));
  return {};
}

Result<std::vector<const Attributes*>> Oracle::Check(const Git& git, const Paths& paths) {
  std::string questions;
  for (const std::string_view path : paths) questions.append(path).push_back('\0');
  DOCEX_ASSIGN(const std::string listing,
               git.With("GIT_FLUSH", "0")
                   .Run({"check-attr", "--cached", "--all", "--stdin", "-z"}, questions));
  // The path, the attribute and its value, for each that is specified.
  const std::vector<std::string_view> words = Split(listing, '\0');
  std::vector<const Attributes*> found;
  size_t at = 0;
  for (const std::string_view path : paths) {
    Attributes attributes;
    for (; at + 2 < words.size() && words[at] == path; at += 3) {
      const auto field = std::ranges::find(kFields, words[at + 1], &Field::first);
      if (field != kFields.end()) attributes.*field->second = words[at + 2];
    }
    const bool as_before = !found.empty() && *found.back() == attributes;
    found.push_back(as_before ? found.back() : &*distinct_.insert(std::move(attributes)).first);
  }
  if (at != words.size()) return Error{Fault::kIo, "cannot understand git check-attr"};
  return found;
}

Git Oracle::With(bool ignore_case, const std::string& attributes_file) const {
  return git_.With("GIT_CONFIG_COUNT", "2")
      .With("GIT_CONFIG_KEY_0", "core.ignoreCase")
      .With("GIT_CONFIG_VALUE_0", ignore_case ? "true" : "false")
      .With("GIT_CONFIG_KEY_1", "core.attributesFile")
      .With("GIT_CONFIG_VALUE_1", attributes_file);
}

bool Oracle::MayConvert(const Attributes& attributes) const {
  if (attributes.ident == "set" || attributes.Reencodes()) return true;
  return attributes.text != "unset" &&
         (!(attributes.text + attributes.crlf + attributes.eol).empty() ||
          ConvertsLineEnds(*repository_));
}

// A git in which every path has these conversions.
Result<Git> Oracle::Converting(const Attributes& attributes) const {
  os::RemoveFile(scratch_.path() + "/index");
  DOCEX_ASSIGN(const std::string file,
               scratch_.Write("conversions", AsBytes("*" + attributes.Conversions() + "\n")));
  return With(false, file);
}

Result<Input> Oracle::CheckOut(const ObjectId& blob, const Attributes& attributes) const {
  DOCEX_ASSIGN(const Git git, Converting(attributes));
  Invocation invocation = git.With("GIT_OBJECT_DIRECTORY", repository_->objects_dir())
                              .Prepare({"cat-file", "--filters", "--path=file", blob});
  // Where it cannot re-encode a file, git complains, and writes the blob as it is.
  invocation.errors = Invocation::Stream::kPipe;
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  Spool file(scratch_.path());
  Bytes errors;
  DOCEX_TRY(process.Communicate({}, file.sink(), AppendTo(errors)));
  if (process.Wait() == 0) return file.Finish();
  return Error{Fault::kIo, "git cannot check it out: " + FirstLine(AsText(errors))};
}

Result<ObjectId> Oracle::CheckIn(ByteView file, const Attributes& attributes) const {
  DOCEX_ASSIGN(const Git git, Converting(attributes));
  return git.RunForId({"hash-object", "--stdin", "--path=file"}, AsText(file));
}

}  // namespace docex::migrate
