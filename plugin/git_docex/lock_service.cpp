#include "plugin/git_docex/lock_service.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/scratch.h"
#include "plugin/git_docex/json.h"
#include "plugin/history/refs.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

using Overrides = std::vector<std::pair<std::string, std::string>>;

// Unlike -c, this takes any name of a branch or a remote.
Git GitOverriding(const Repository& repository, const Overrides& settings) {
  Words options;
  decltype(Invocation::environment) environment;
  for (const auto& [key, value] : settings) {
    const std::string variable = fmt::format("DOCEX_SETTING_{}", options.size());
    options.push_back(fmt::format("--config-env={}={}", key, variable));
    environment[variable] = value;
  }
  return repository.GitWith(options, environment);
}

// `name` is a JSON pointer. Empty if there is no such text.
std::string TextAt(const Json& object, const char* name) {
  const Json::json_pointer place(name);
  return object.contains(place) && object[place].is_string() ? object[place].get<std::string>()
                                                             : "";
}

}  // namespace

std::optional<bool> LockService::MustVerify() const {
  const auto ask = [this](Words question) {
    question.insert(question.begin(), {"config", "--type=bool"});
    const Result<std::string> value = repository_.git().RunForLine(question);
    return value.ok() ? std::optional(*value == "true") : std::nullopt;
  };
  // Finding the URL takes a run of git-lfs, so first see whether any is named.
  if (ask({"--get-regexp", R"(^lfs\..*\.locksverify$)"}).has_value()) {
    if (const auto value = ask({"--get-urlmatch", "lfs.locksverify", Endpoint()})) return value;
  }
  if (const auto value = repository_.ConfigFlag("lfs.locksverify")) return value;
  const std::string shared = repository_.WorkFile(".lfsconfig");
  if (repository_.work_tree().empty() || !Exists(shared)) return std::nullopt;
  return ask({"--file", shared, "--get", "lfs.locksverify"});
}

// `git lfs env` shows only where each remote is fetched from, so it is given one for the push.
std::string LockService::Endpoint() const {
  constexpr std::string_view kLine = "Endpoint (docex-push)=";
  const Result<Scratch> storage = Scratch::Create(repository_);
  if (!storage.ok()) return "";
  Overrides settings{{"lfs.storage", storage->path()}, {"remote.docex-push.url", url_}};
  for (const char* key : {".lfsurl", ".lfspushurl"}) {
    const std::optional<std::string> url = repository_.Config("remote." + remote_ + key);
    if (url) settings.emplace_back("remote.docex-push.lfsurl", *url);
  }
  if (const auto url = repository_.Config("lfs.pushurl")) settings.emplace_back("lfs.url", *url);
  const Result<std::string> listing = GitOverriding(repository_, settings).Run({"lfs", "env"});
  if (!listing.ok()) return "";
  // The only remote that there is has no name there.
  std::string_view found;
  for (const std::string_view line : Split(*listing, '\n')) {
    if (line.starts_with(kLine) || (found.empty() && line.starts_with("Endpoint="))) found = line;
  }
  found.remove_prefix(std::min(found.size(), found.find('=') + 1));
  return std::string(found.substr(0, found.rfind(" (auth=")));
}

Result<LockOwners> LockService::OthersLocks(const std::string& ref) const {
  // It would note other people's locks as ours, and then make their files writable.
  DOCEX_ASSIGN(const Scratch notes, Scratch::Create(repository_));
  // Whatever --remote says, it asks about where the current branch is pushed.
  const std::string current = CurrentRef(repository_);
  const std::string branch =
      "branch." + (current == "HEAD" ? current : current.substr(current.find('/', 5) + 1));
  const Git git = GitOverriding(repository_, {{"lfs.storage", notes.path()},
                                              {"remote.lfspushdefault", remote_},
                                              {branch + ".pushRemote", remote_},
                                              {branch + ".merge", ref},
                                              {"push.default", "upstream"}});
  // With --json, git-lfs reports a failure as "no locks". So we ask without, and then read its
  // cache.
  Words command{"lfs", "locks", "--verify", "--remote=" + remote_};
  DOCEX_ASSIGN(const Completed asked, git.Try(command));
  if (asked.exit_code != 0) {
    const std::vector<std::string_view> lines = Split(asked.errors, '\n');
    const auto said =
        std::ranges::find_if_not(lines, [](std::string_view line) { return line.empty(); });
    return Error{Fault::kIo, said != lines.end() ? std::string(*said) : "git lfs locks failed"};
  }
  command.insert(command.end(), {"--cached", "--json"});
  DOCEX_ASSIGN(const std::string cached, git.Run(command));
  const Json answer = Json::parse(cached, nullptr, /*allow_exceptions=*/false);
  if (!answer.is_object()) return Error{Fault::kIo, "cannot understand git lfs locks"};
  LockOwners owners;
  for (const Json& lock : answer.value("theirs", Json::array())) {
    owners[TextAt(lock, "/path")] = TextAt(lock, "/owner/name");
  }
  return owners;
}

}  // namespace docex
