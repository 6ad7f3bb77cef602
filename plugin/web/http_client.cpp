#include "plugin/web/http_client.h"

#include <fmt/core.h>

#include <array>

#include "plugin/web/addresses.h"
#include "plugin/web/curl_library.h"

namespace docex {
namespace {

constexpr long kMaxRedirects = 10;
// libcurl's usual 16 KiB makes a fast download spend its time in system calls.
constexpr long kBufferSize = 256 << 10;

bool MayPass(CURLcode code) {
  switch (code) {
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_SEND_ERROR:
    case CURLE_RECV_ERROR:
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
      return true;
    default:
      return false;
  }
}

}  // namespace

class HttpClient::Session {
 public:
  explicit Session(const CurlLibrary& curl) : curl_(curl), handle_(curl.easy_init()) {}
  Session(const Session&) = delete;
  ~Session() { curl_.easy_cleanup(handle_); }

  Status Configure(const HttpOptions& options) {
    // Refusing other protocols is a safeguard, so a libcurl too old to know how must not be used.
    if (handle_ == nullptr || Set(CURLOPT_PROTOCOLS_STR, "http,https") != CURLE_OK) {
      return Error{Fault::kIo, "cannot start libcurl; docex needs version 7.85 or later"};
    }
    const long timeout = options.timeout.count();
    Set(CURLOPT_CONNECTTIMEOUT, timeout);
    Set(CURLOPT_LOW_SPEED_TIME, timeout);
    Set(CURLOPT_LOW_SPEED_LIMIT, 1L);
    Set(CURLOPT_NOSIGNAL, 1L);
    Set(CURLOPT_FOLLOWLOCATION, 1L);
    Set(CURLOPT_MAXREDIRS, kMaxRedirects);
    Set(CURLOPT_NETRC, long{CURL_NETRC_OPTIONAL});
    // Short, since every request pays for it; present, since some servers insist.
    Set(CURLOPT_USERAGENT, "docex");
    Set(CURLOPT_BUFFERSIZE, kBufferSize);
    Set(CURLOPT_ERRORBUFFER, error_.data());
    Set(CURLOPT_WRITEFUNCTION, &OnBody);
    Set(CURLOPT_WRITEDATA, this);
    if (options.ca_file) {
      Set(CURLOPT_CAINFO, options.ca_file->c_str());
      Set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
    }
    return {};
  }

  Reply Get(const RangeRequest& request, const BodyReader& read) {
    Set(CURLOPT_URL, request.url.c_str());
    Set(CURLOPT_RANGE, fmt::format("{}-{}", request.first, request.last).c_str());
    Set(CURLOPT_REDIR_PROTOCOLS_STR, IsHttps(request.url) ? "https" : "http,https");
    Set(CURLOPT_HTTPHEADER, request.bypass_caches ? &uncached_headers_ : &usual_headers_);
    read_ = &read;
    head_.reset();
    stopped_ = false;
    const CURLcode code = curl_.easy_perform(handle_);
    CountTraffic();
    if (code == CURLE_OK || stopped_) return {.head = ReadHead()};
    return {.head = ReadHead(), .failure = Explain(code), .failure_may_pass = MayPass(code)};
  }

  Traffic traffic() const { return traffic_; }

 private:
  static size_t OnBody(char* data, size_t /*item_size*/, size_t size, void* context) {
    Session& session = *static_cast<Session*>(context);
    if (!session.head_) session.head_ = session.ReadHead();
    session.stopped_ = !(*session.read_)(*session.head_, AsBytes({data, size}));
    return session.stopped_ ? 0 : size;
  }

  template <typename Value>
  CURLcode Set(CURLoption option, Value value) {
    return curl_.easy_setopt(handle_, option, value);
  }

  template <typename Value>
  Value Info(CURLINFO info) const {
    Value value{};
    curl_.easy_getinfo(handle_, info, &value);
    return value;
  }

  ReplyHead ReadHead() const {
    const char* url = Info<char*>(CURLINFO_EFFECTIVE_URL);
    curl_header* range = nullptr;
    const bool has_range =
        curl_.easy_header(handle_, "Content-Range", 0, CURLH_HEADER, -1, &range) == CURLHE_OK;
    return {.status = Info<long>(CURLINFO_RESPONSE_CODE),
            .url = url != nullptr ? url : "",
            .content_range = has_range ? range->value : "",
            .retry_after = std::chrono::seconds(Info<curl_off_t>(CURLINFO_RETRY_AFTER))};
  }

  void CountTraffic() {
    traffic_.requests += 1 + Info<long>(CURLINFO_REDIRECT_COUNT);
    traffic_.bytes += Info<long>(CURLINFO_REQUEST_SIZE) + Info<long>(CURLINFO_HEADER_SIZE) +
                      Info<curl_off_t>(CURLINFO_SIZE_DOWNLOAD_T);
  }

  std::string Explain(CURLcode code) const {
    std::string cause = error_[0] != '\0' ? error_.data() : curl_.easy_strerror(code);
    switch (code) {
      case CURLE_UNSUPPORTED_PROTOCOL:
        return "docex follows only http and https, and never from https to http: " + cause;
      case CURLE_OPERATION_TIMEDOUT:
        return "timed out: " + cause;
      case CURLE_PEER_FAILED_VERIFICATION:
        return cause + "; if you trust the server's own certificate, name it with --cacert";
      default:
        return cause;
    }
  }

  CurlLibrary curl_;
  CURL* handle_;
  std::array<char, CURL_ERROR_SIZE> error_{};
  // A name without a value removes the header that libcurl would add.
  std::string no_accept_ = "Accept:";
  std::string no_cache_ = "Cache-Control: no-cache";
  curl_slist usual_headers_{no_accept_.data(), nullptr};
  curl_slist uncached_headers_{no_cache_.data(), &usual_headers_};
  Traffic traffic_;
  // These describe the request under way.
  const BodyReader* read_ = nullptr;
  std::optional<ReplyHead> head_;
  bool stopped_ = false;
};

Result<HttpClient> HttpClient::Create(const HttpOptions& options) {
  DOCEX_ASSIGN(const CurlLibrary curl, LoadCurl());
  auto session = std::make_unique<Session>(curl);
  DOCEX_TRY(session->Configure(options));
  return HttpClient(std::move(session));
}

HttpClient::HttpClient(std::unique_ptr<Session> session) : session_(std::move(session)) {}
HttpClient::HttpClient(HttpClient&&) noexcept = default;
HttpClient::~HttpClient() = default;

Reply HttpClient::Get(const RangeRequest& request, const BodyReader& read) {
  return session_->Get(request, read);
}

Traffic HttpClient::traffic() const { return session_->traffic(); }

}  // namespace docex
