#include "plugin/web/addresses.h"

#include <fmt/core.h>

#include "plugin/io/text.h"

namespace docex {
namespace {

struct Pieces {
  std::string_view scheme;     // "https://"
  std::string_view authority;  // "user:password@host:port"
  std::string_view path;
  std::string_view rest;  // "?query#fragment"
};

// Removes from `text` what comes before the first of `stops`, and returns it.
std::string_view TakeUntil(std::string_view& text, std::string_view stops) {
  const std::string_view taken = text.substr(0, text.find_first_of(stops));
  text.remove_prefix(taken.size());
  return taken;
}

Pieces Split(std::string_view url) {
  constexpr std::string_view kSeparator = "://";
  const size_t separator = url.find(kSeparator);
  Pieces pieces;
  if (separator != std::string_view::npos) {
    pieces.scheme = url.substr(0, separator + kSeparator.size());
  }
  pieces.rest = url.substr(pieces.scheme.size());
  pieces.authority = TakeUntil(pieces.rest, "/?#");
  pieces.path = TakeUntil(pieces.rest, "?#");
  return pieces;
}

bool StartsWithInAnyCase(std::string_view text, std::string_view start) {
  return LowerCase(text.substr(0, start.size())) == LowerCase(start);
}

// "user:password@", or nothing.
std::string_view Login(const Pieces& pieces) {
  return pieces.authority.substr(0, pieces.authority.rfind('@') + 1);
}

// The scheme, host and port, in one spelling.
std::string Origin(const Pieces& pieces) {
  std::string origin(pieces.scheme);
  origin += pieces.authority.substr(Login(pieces).size());
  origin = LowerCase(origin);
  const std::string_view usual_port = IsHttps(origin) ? ":443" : ":80";
  if (origin.ends_with(usual_port)) origin.resize(origin.size() - usual_port.size());
  return origin;
}

}  // namespace

bool IsHttps(std::string_view url) { return StartsWithInAnyCase(url, "https://"); }

bool IsHttpOrHttps(std::string_view url) {
  return StartsWithInAnyCase(url, "http://") || IsHttps(url);
}

std::optional<std::string> FileBeside(std::string_view published_url) {
  const Pieces pieces = Split(published_url);
  if (!pieces.path.ends_with(kPublishedSuffix)) return std::nullopt;
  const size_t suffix = published_url.size() - pieces.rest.size() - kPublishedSuffix.size();
  return std::string(published_url).erase(suffix, kPublishedSuffix.size());
}

std::string WithPasswordOf(std::string_view source, std::string_view target) {
  const Pieces from = Split(source);
  const Pieces to = Split(target);
  std::string url(target);
  if (Login(to).empty() && Origin(from) == Origin(to)) url.insert(to.scheme.size(), Login(from));
  return url;
}

std::string WithEscapes(std::string_view url) {
  const Pieces pieces = Split(url);
  std::string escaped = std::string(pieces.scheme).append(pieces.authority);
  for (const unsigned char c : url.substr(escaped.size())) {
    escaped += c == ' ' || c >= 0x80 ? fmt::format("%{:02X}", c) : std::string(1, c);
  }
  return escaped;
}

std::string WithoutSecrets(std::string_view url) {
  Pieces pieces = Split(url);
  pieces.authority.remove_prefix(Login(pieces).size());
  return std::string(pieces.scheme).append(pieces.authority).append(pieces.path);
}

}  // namespace docex
