#include "plugin/link/address.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "docex/digest.h"
#include "plugin/os/path.h"

namespace docex::link {
namespace {

constexpr std::string_view kSchemeEnd = "://";
constexpr size_t kNone = std::string_view::npos;

std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::optional<Bytes> byte =
        text[i] == '%' ? FromHex(text.substr(i + 1, 2)) : std::nullopt;
    const bool escaped = byte && byte->size() == 1 && byte->front() != 0;
    decoded += escaped ? static_cast<char>(byte->front()) : text[i];
    if (escaped) i += 2;
  }
  return decoded;
}

// Moves a final ":port" from the host to the port. A bare IPv6 address has none.
void SplitPort(Address& address) {
  const size_t colon = address.host.rfind(':');
  if (colon == kNone || address.host.find_first_not_of("0123456789", colon + 1) != kNone) return;
  const bool after_bracket = colon > 0 && address.host[colon - 1] == ']';
  if (!after_bracket && address.host.find(':') != colon) return;
  address.port = address.host.substr(colon + 1);
  address.host.resize(colon);
}

Address OnHost(std::string_view authority, std::string_view path) {
  Address address{.host = std::string(authority)};
  SplitPort(address);
  std::erase_if(address.host, [](char c) { return c == '[' || c == ']'; });
  if (address.port.empty()) SplitPort(address);
  address.path = path.substr(path.starts_with("/~") ? 1 : 0);
  return address;
}

// The colon that ends the host in "host:path", if `text` has that form.
size_t HostEnd(std::string_view text) {
  const size_t first = text.find_first_of(":/");
  if (first == kNone || first == 0 || text[first] == '/') return kNone;
  // On Windows, as git has it, "C:" is a drive, and a host has no backslash.
  if (os::DriveSize(text) > 0 || std::ranges::any_of(text.substr(0, first), os::IsSeparator)) {
    return kNone;
  }
  const size_t bracket_end = text.find('[') < first ? text.find("]:") : kNone;
  return bracket_end != kNone ? bracket_end + 1 : first;
}

}  // namespace

std::string_view SchemeOf(std::string_view text) {
  const size_t end = text.find(kSchemeEnd);
  if (end == kNone) return {};
  const std::string_view scheme = text.substr(0, end);
  const bool valid = std::ranges::all_of(
      scheme, [](uint8_t c) { return std::isalnum(c) != 0 || c == '+' || c == '-' || c == '.'; });
  return valid ? scheme : std::string_view();
}

Result<Address> ParseAddress(std::string_view text) {
  const auto refuse = [&](std::string_view reason) {
    return Error{Fault::kUsage, fmt::format("cannot use '{}': {}", text, reason)};
  };
  Address address;
  if (const std::string_view scheme = SchemeOf(text); !scheme.empty()) {
    const std::string rest = PercentDecoded(text.substr(scheme.size() + kSchemeEnd.size()));
    const size_t slash = rest.find('/');
    if (scheme != "file" && scheme != "ssh" && scheme != "git+ssh" && scheme != "ssh+git") {
      return refuse("docex reaches other machines only through ssh");
    }
    if (slash == kNone) return refuse("it has no path");
    if (scheme == "file") {
      if (os::DriveSize(rest) > 0) return Address{.path = rest};
      return Address{.path =
                         rest.substr(slash + (os::DriveSize(rest.substr(slash + 1)) > 0 ? 1 : 0))};
    }
    address = OnHost(rest.substr(0, slash), rest.substr(slash));
  } else if (const size_t end = HostEnd(text); end != kNone) {
    address = OnHost(text.substr(0, end), text.substr(end + 1));
  } else {
    return Address{.path = std::string(text)};
  }
  if (address.host.empty()) return refuse("it has no host");
  if (address.host.starts_with('-')) return refuse("a host name cannot begin with '-'");
  return address;
}

}  // namespace docex::link
