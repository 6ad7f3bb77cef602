#include "plugin/web/download.h"

#include <fmt/core.h>

#include <thread>

#include "plugin/web/addresses.h"

namespace docex {
namespace {

// A publisher replaces two files, one shortly after the other.
constexpr std::chrono::seconds kTimeToFinishPublishing(1);

Status CheckAddresses(const WebSourceOptions& options) {
  const std::string& published = options.published_url;
  for (const std::string& url : {published, options.file_url.value_or(published)}) {
    if (!IsHttpOrHttps(url)) {
      return Error{Fault::kUsage,
                   fmt::format("'{}' is not an http:// or https:// URL", WithoutSecrets(url))};
    }
  }
  if (options.file_url || FileBeside(published)) return {};
  return Error{Fault::kUsage,
               fmt::format("'{0}' does not end in {1}; name the published file, as in '{0}{1}', or "
                           "give the file's own address with --file-url",
                           WithoutSecrets(published), kPublishedSuffix)};
}

Error Explain(Error error, const std::string& url) {
  if (error.fault == Fault::kIo) return error;
  if (error.fault == Fault::kCorrupt) {
    error.message += "; try again later, or ask the publisher to run `docex publish` again";
  }
  return error.About(fmt::format("'{}'", WithoutSecrets(url)));
}

}  // namespace

Result<Downloaded> Download(ByteView old, const DownloadOptions& options,
                            const OutputStarter& start_output) {
  DOCEX_TRY(CheckAddresses(options.source));
  DOCEX_ASSIGN(HttpClient client, HttpClient::Create(options.http));
  WebSourceOptions web = options.source;
  Downloaded downloaded;
  // It starts again at most twice: once past the caches, and once without the old file.
  while (true) {
    DOCEX_ASSIGN(const Sink out, start_output());
    downloaded.file_size = 0;
    web.accept_ignored_ranges = old.empty();
    WebSource source(client, web);
    const Status pulled = Pull(old, source, options.pull, [&](ByteView piece) {
      downloaded.file_size += piece.size();
      return out(piece);
    });
    if (pulled.ok()) break;
    const bool mismatched = pulled.error().fault == Fault::kCorrupt;
    if (source.refused_ignored_range()) {
      downloaded.ranges_ignored = true;
      old = {};
    } else if (mismatched && !web.bypass_caches && web.retries > 0) {
      web.bypass_caches = true;
      std::this_thread::sleep_for(kTimeToFinishPublishing);
    } else if (mismatched && !old.empty()) {
      // A damaged table or a false match would fail the same way every time.
      old = {};
    } else {
      return Explain(pulled.error(), web.published_url);
    }
  }
  downloaded.traffic = client.traffic();
  return downloaded;
}

}  // namespace docex
