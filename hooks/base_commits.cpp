#include "hooks/base_commits.h"

#include <fmt/core.h>
#include <unistd.h>

#include <ctime>

#include "plugin/filter/store/base_list.h"
#include "plugin/git/text.h"

namespace docex {
namespace {

constexpr std::string_view kReadme =
    "This branch keeps the earlier versions that files stored by docex are rebuilt from.\n"
    "Do not delete, merge or rewrite it: files on other branches would become unreadable.\n"
    "`git docex push` repairs it.\n";

std::string Data(std::string_view text) { return fmt::format("data {}\n{}\n", text.size(), text); }

// A server sees that a fetching clone has a blob only if it looks into that blob's folder, and it
// looks only into folders that the new commits have too. So a base goes in the folder it came from.
std::string QuotedFolder(std::string_view path) {
  std::string folder;
  for (const char c : path.substr(0, path.rfind('/') + 1)) {
    if (c == '"' || c == '\\') folder += '\\';
    folder += c;
  }
  return folder;
}

// A `git fast-import` script that prints the three commits.
std::string ImportScript(const std::string& committer, const ObjectId& parent,
                         const ObjectIds& blobs, const BlobPaths& likely_there) {
  const std::string reset = "reset refs/docex-import\n";
  const auto commit = [&](int mark, std::string_view message) {
    return fmt::format("{}commit refs/docex-import\nmark :{}\ncommitter {}\n{}", reset, mark,
                       committer, Data(message));
  };
  std::string script = commit(1, "Hold docex bases\n");
  for (const ObjectId& blob : blobs) {
    const auto there = likely_there.find(blob);
    script += fmt::format("M 100644 {0} \"{1}{0}\"\n", blob,
                          there != likely_there.end() ? QuotedFolder(there->second) : "");
  }

  script += commit(2, "List docex bases [skip ci]\n");
  script += parent.empty() ? "from :1\ndeleteall\nM 100644 inline README\n" + Data(kReadme)
                           : fmt::format("from {}\nmerge :1\n", parent);
  for (const ObjectId& blob : blobs) {
    script += fmt::format("M 100644 inline {}\n{}", BaseListPath(blob), Data(""));
  }

  // The remote lacks its trees, so they must not equal ours, nor be fit for a delta's base.
  script += commit(3, "");
  for (const auto& [blob, path] : likely_there)
    script += fmt::format("M 100644 {0} ~docex~/x{0}\n", blob);
  return script + reset + "get-mark :1\nget-mark :2\nget-mark :3\ndone\n";
}

// git leaves one for each failure, and names it. The cause, such as a full disk, needs no report.
void RemoveCrashReport(const Git& git, const std::string& said) {
  const size_t at = said.rfind("fast_import_crash_");
  if (at == std::string::npos) return;
  const Result<std::string> path =
      git.RunForLine({"rev-parse", "--path-format=absolute", "--git-path",
                      said.substr(at, said.find('\n', at) - at)});
  if (path.ok()) unlink(path->c_str());
}

}  // namespace

Result<BaseCommits> MakeBaseCommits(const Git& git, const ObjectId& parent, const ObjectIds& blobs,
                                    const BlobPaths& likely_there) {
  const Result<std::string> user = git.RunForLine({"var", "GIT_COMMITTER_IDENT"});
  const std::string script =
      ImportScript(user.ok() ? *user : fmt::format("docex <> {} +0000", std::time(nullptr)), parent,
                   blobs, likely_there);
  // Without --done, a script that our death cut short would leave its ref behind.
  const Result<std::string> marks = git.Run({"fast-import", "--quiet", "--done"}, script);
  if (!marks.ok()) {
    const std::string& said = marks.error().message;
    RemoveCrashReport(git, said);
    return Error{Fault::kIo, "cannot commit the bases: " + FirstLine(said)};
  }
  const std::vector<std::string_view> commits = Split(*marks, '\n');
  if (commits.size() != 3) return Error{Fault::kIo, "cannot understand git fast-import"};
  return BaseCommits{ObjectId(commits[0]), ObjectId(commits[1]), ObjectId(commits[2])};
}

}  // namespace docex
