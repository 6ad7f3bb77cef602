#include "plugin/link/sync/service.h"

#include <fmt/core.h>

#include "plugin/link/sync/transfer.h"

namespace docex::link {
namespace {

Status CheckNotTheLink(const std::string& path) {
  if (!IsOpenAs(path, kStandardInput) && !IsOpenAs(path, kStandardOutput)) return {};
  return Error{Fault::kUsage, fmt::format("'{}' is the connection itself; name a file", path)};
}

}  // namespace

Status ServeReceiveFile(Link& link, const std::string& path) {
  DOCEX_TRY(CheckNotTheLink(path));
  DOCEX_ASSIGN(const Heading heading, ReceiveHeading(link));
  const auto create = [](const std::string& target) { return Output::Create(target); };
  DOCEX_TRY(ReceiveFile(link, heading, path, create));
  return {};
}

Status ServeSendFile(Link& link, const std::string& path) {
  DOCEX_TRY(CheckNotTheLink(path));
  DOCEX_ASSIGN(const Content source, OpenSource(path, Input::Open));
  DOCEX_TRY(SendFile(link, source, /*name=*/""));
  return {};
}

}  // namespace docex::link
