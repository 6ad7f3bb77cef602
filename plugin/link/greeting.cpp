#include "plugin/link/greeting.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/link/peer_text.h"

namespace docex::link {
namespace {

constexpr std::string_view kMagic = "docex";

struct Versions {
  uint8_t oldest;
  uint8_t newest;
};
constexpr Versions kOurs{1, 4};

std::string Describe(Versions versions) {
  if (versions.oldest == versions.newest) return fmt::format("version {}", versions.oldest);
  return fmt::format("versions {} to {}", versions.oldest, versions.newest);
}

}  // namespace

Bytes Greeting() {
  Bytes greeting(kMagic.begin(), kMagic.end());
  greeting.push_back(kOurs.oldest);
  greeting.push_back(kOurs.newest);
  return greeting;
}

Result<std::optional<int>> ReadGreeting(StreamReader& in) {
  for (const char expected : kMagic) {
    DOCEX_ASSIGN(const ByteView ahead, in.Peek());
    if (ahead.empty()) return std::optional<int>();
    if (!AsText(ahead).starts_with(expected)) {
      return Error{Fault::kUnknownVersion,
                   fmt::format("{} sent '{}' in place of docex's greeting; its shell must print "
                               "nothing when it starts",
                               in.name(), Excerpt(AsText(ahead)))};
    }
    in.Skip(1);
  }
  DOCEX_ASSIGN(const std::string range, in.Read(2));
  const Versions theirs{static_cast<uint8_t>(range[0]), static_cast<uint8_t>(range[1])};
  if (theirs.oldest <= kOurs.newest && kOurs.oldest <= theirs.newest) {
    return std::optional<int>(std::min(kOurs.newest, theirs.newest));
  }
  return Error{Fault::kUnknownVersion,
               fmt::format("{} speaks {} of the link protocol, and this docex {}; upgrade docex {}",
                           in.name(), Describe(theirs), Describe(kOurs),
                           theirs.oldest > kOurs.newest ? "here" : "there")};
}

bool GreetingFollows(StreamReader& in) {
  constexpr size_t kMostRead = size_t{1} << 16;
  Bytes said;
  static_cast<void>(in.Copy(kMostRead, AppendTo(said)));
  // Text that merely names docex has no version numbers after the name.
  const std::string_view text = AsText(said);
  for (size_t at = text.find(kMagic); at != std::string_view::npos; at = text.find(kMagic, at)) {
    at += kMagic.size();
    if (at < said.size() && said[at] < '\t') return true;
  }
  return false;
}

}  // namespace docex::link
