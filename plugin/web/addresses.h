// The few things that docex needs to know about a URL. libcurl does the real parsing.
#pragma once

#include <optional>
#include <string>

namespace docex {

// What the published file adds to its file's name.
inline constexpr std::string_view kPublishedSuffix = ".docex";

bool IsHttps(std::string_view url);
bool IsHttpOrHttps(std::string_view url);

// The address of the file beside a published file, with the same query. Nothing if the path of
// `published_url` does not end in the suffix.
std::optional<std::string> FileBeside(std::string_view published_url);

// `target`, with the user and password of `source` if it has none and both name the same scheme,
// host and port. No other server may see them.
std::string WithPasswordOf(std::string_view source, std::string_view target);

// `url` with spaces and bytes beyond ASCII escaped after its host, as browsers do for a redirect.
std::string WithEscapes(std::string_view url);

// `url` for a message: without its user, password and query, which may all be secrets.
std::string WithoutSecrets(std::string_view url);

}  // namespace docex
