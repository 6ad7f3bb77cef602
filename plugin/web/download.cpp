#include "plugin/web/download.h"

#include <fmt/core.h>

#include <thread>

#include "plugin/web/addresses.h"

namespace docex {
namespace {

// A publisher replaces two files, one shortly after the other.
constexpr std::chrono::seconds kTimeToFinishPublishing(1);
// Less is not worth a file left behind.
constexpr uint64_t kLeastTrafficKept = 64 << 10;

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

// One Pull into `downloaded.output`, from where an interrupted one had got to.
Status PullOnce(ByteView old, WebSource& source, PullOptions options, Downloaded& downloaded,
                bool& disk_failed) {
  Output& output = *downloaded.output;
  downloaded.resumed_size = 0;
  options.resume = [&](const Digest& digest) -> Result<ByteView> {
    DOCEX_ASSIGN(const ByteView written, output.Resume(ToHex(ByteView(digest).first(8))));
    downloaded.resumed_size = written.size();
    return written;
  };
  options.admit = [&](uint64_t size) {
    downloaded.file_size = size;
    return output.CheckRoom(size);
  };
  return Pull(old, source, options, [&](ByteView piece) {
    Status written = output.Write(piece);
    disk_failed = !written.ok();
    return written;
  });
}

}  // namespace

Result<Downloaded> Download(ByteView old, const DownloadOptions& options,
                            const std::function<Result<Output>()>& create_output) {
  DOCEX_TRY(CheckAddresses(options.source));
  DOCEX_ASSIGN(HttpClient client, HttpClient::Create(options.http));
  WebSourceOptions web = options.source;
  PullOptions pull = options.pull;
  Downloaded downloaded;
  // It starts again at most twice: once past the caches, and once as a plain download of the file.
  bool plain = false;
  while (true) {
    // Opened before the last is dropped, so that the reader of a named pipe sees no early end.
    DOCEX_ASSIGN(Output output, create_output());
    downloaded.output = std::make_unique<Output>(std::move(output));
    if (plain) old = {};
    pull.use_compressed_copy = !plain;
    web.accept_ignored_ranges = old.empty();
    WebSource source(client, web);
    bool disk_failed = false;
    const Status pulled = PullOnce(old, source, pull, downloaded, disk_failed);
    downloaded.traffic = client.traffic();
    if (pulled.ok()) return downloaded;

    const bool mismatched = pulled.error().fault == Fault::kCorrupt;
    const bool resumed = downloaded.resumed_size > 0;
    if (source.refused_ignored_range() && !plain) {
      downloaded.ranges_ignored = plain = true;
    } else if (mismatched && !web.bypass_caches && web.retries > 0) {
      web.bypass_caches = true;
      std::this_thread::sleep_for(kTimeToFinishPublishing);
    } else if (mismatched && !plain && (!old.empty() || resumed || source.read_past_header())) {
      // A damaged table or frame, or a false match, would fail the same way every time.
      plain = true;
    } else {
      if (pulled.error().fault == Fault::kIo && !disk_failed &&
          (resumed || downloaded.traffic.bytes >= kLeastTrafficKept)) {
        downloaded.output->KeepUnfinished();
      }
      return Explain(pulled.error(), web.published_url);
    }
  }
}

}  // namespace docex
