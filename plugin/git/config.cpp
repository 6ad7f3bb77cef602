#include "plugin/git/config.h"

#include <algorithm>
#include <cstdlib>

#include "plugin/cli/units.h"
#include "plugin/io/text.h"

namespace docex {

Result<GitConfig> GitConfig::Read(const Git& git) {
  DOCEX_ASSIGN(const std::string listing, git.Run({"config", "--list", "-z"}));
  GitConfig config;
  for (const std::string_view record : Split(listing, '\0')) {
    const size_t end = record.find('\n');
    config.values_[std::string(record.substr(0, end))] =
        end == std::string_view::npos ? "true" : record.substr(end + 1);
  }
  return config;
}

std::optional<std::string> GitConfig::Find(const std::string& key) const {
  const auto found = values_.find(key);
  if (found == values_.end()) return std::nullopt;
  return found->second;
}

std::optional<bool> GitConfig::FindFlag(const std::string& key) const {
  const std::optional<std::string> value = Find(key);
  if (!value) return std::nullopt;
  return IsTrue(*value);
}

uint64_t GitConfig::Number(const std::string& key, uint64_t fallback) const {
  const Result<uint64_t> number = ParseSize(Get(key), key);
  return number.ok() ? *number : fallback;
}

std::vector<std::string> GitConfig::Remotes() const {
  constexpr std::string_view kPrefix = "remote.";
  constexpr std::string_view kSuffix = ".url";
  std::vector<std::string> names;
  for (const auto& [key, value] : values_) {
    const size_t frame = kPrefix.size() + kSuffix.size();
    if (key.size() <= frame || !key.starts_with(kPrefix) || !key.ends_with(kSuffix)) continue;
    const std::string name = key.substr(kPrefix.size(), key.size() - frame);
    names.insert(name == "origin" ? names.begin() : names.end(), name);
  }
  return names;
}

bool GitConfig::IsPartialClone() const {
  return values_.contains("extensions.partialclone") ||
         std::ranges::any_of(values_, [](const auto& entry) {
           return entry.first.starts_with("remote.") && entry.first.ends_with(".promisor") &&
                  IsTrue(entry.second);
         });
}

std::optional<Sharing> GitConfig::SharedPermissions() const {
  const std::string value = Get("core.sharedrepository", "umask");
  const auto number = static_cast<uint32_t>(std::strtoul(value.c_str(), nullptr, 8));
  if (value == "all" || value == "world" || value == "everybody" || number == 2) {
    return Sharing{.bits = 0664};
  }
  if (number > 2) return Sharing{.bits = number & 0666, .exact = true};
  if (value == "group" || IsTrue(value)) return Sharing{.bits = 0660};
  return std::nullopt;
}

bool IsTrue(std::string text) {
  text = LowerCase(text);
  return text == "true" || text == "yes" || text == "on" || std::atoi(text.c_str()) != 0;
}

}  // namespace docex
