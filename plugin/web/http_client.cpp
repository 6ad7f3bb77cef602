// libcurl's multi interface, on one thread. Redirects are followed here and not by libcurl, so that
// each step is checked, and the address that is reached can be used again, password and all.
#include "plugin/web/http_client.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <list>

#include "plugin/web/addresses.h"
#include "plugin/web/curl_library.h"

namespace docex {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kMaxRedirects = 10;
// The page that comes with a redirect or a refusal is read to its end, to keep the connection.
constexpr uint64_t kMostIgnoredBytes = 64 << 10;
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

// Why a redirect must not be followed, if it must not.
std::optional<std::string> ObjectionTo(const std::string& from, const std::string& to, int count) {
  if (count > kMaxRedirects) return fmt::format("more than {} redirects", kMaxRedirects);
  if (IsHttps(from) ? IsHttps(to) : IsHttpOrHttps(to)) return std::nullopt;
  return fmt::format("docex follows only http and https, and never from https to http: '{}'",
                     WithoutSecrets(to));
}

// What a caller has asked for, which lasts through its redirects.
struct Job {
  RangeRequest request;
  HttpClient::BodyReader read;
  HttpClient::ReplyReader finish;
  int redirects = 0;
};

// One of libcurl's handles, which serves one request after another.
class Handle {
 public:
  explicit Handle(const CurlLibrary& curl) : curl_(curl), handle_(curl.easy_init()) {}
  Handle(const Handle&) = delete;
  ~Handle() { curl_.easy_cleanup(handle_); }

  CURL* get() const { return handle_; }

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
    Set(CURLOPT_NETRC, long{CURL_NETRC_OPTIONAL});
    // Short, since every request pays for it; present, since some servers insist.
    Set(CURLOPT_USERAGENT, "docex");
    Set(CURLOPT_BUFFERSIZE, kBufferSize);
    Set(CURLOPT_ERRORBUFFER, error_.data());
    Set(CURLOPT_PREREQFUNCTION, &OnConnected);
    Set(CURLOPT_PREREQDATA, this);
    Set(CURLOPT_HEADERFUNCTION, &OnHeader);
    Set(CURLOPT_HEADERDATA, this);
    Set(CURLOPT_WRITEFUNCTION, &OnBody);
    Set(CURLOPT_WRITEDATA, this);
    // For Windows: its own certificates, and no failure for one that names no list of revocations.
    Set(CURLOPT_SSL_OPTIONS,
        long{CURLSSLOPT_REVOKE_BEST_EFFORT | (options.ca_file ? 0 : CURLSSLOPT_NATIVE_CA)});
    if (const auto& file = options.ca_file ? options.ca_file : curl_.certificates.file) {
      Set(CURLOPT_CAINFO, file->c_str());
      Set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
    } else if (const std::string& text = curl_.certificates.text; !text.empty()) {
      curl_blob blob{const_cast<char*>(text.data()), text.size(), CURL_BLOB_NOCOPY};
      Set(CURLOPT_CAINFO_BLOB, &blob);
    }
    return {};
  }

  void Begin(Job job) {
    job_ = std::move(job);
    Set(CURLOPT_URL, job_.request.url.c_str());
    Set(CURLOPT_RANGE, fmt::format("{}-{}", job_.request.first, job_.request.last).c_str());
    Set(CURLOPT_HTTPHEADER, job_.request.bypass_caches ? &uncached_headers_ : &usual_headers_);
    error_[0] = '\0';
    head_.reset();
    body_size_ = 0;
    stopped_ = false;
  }

  // The rest is for a request that has ended.

  Job TakeJob() { return std::move(job_); }

  Reply MakeReply(CURLcode code) const {
    if (code == CURLE_OK || stopped_) return {.head = ReadHead()};
    return {.head = ReadHead(), .failure = Explain(code), .failure_may_pass = MayPass(code)};
  }

  std::optional<std::string> RedirectTarget() const {
    const char* url = Info<char*>(CURLINFO_REDIRECT_URL);
    return url != nullptr ? std::optional(WithEscapes(url)) : std::nullopt;
  }

  bool multiplexed() const { return Info<long>(CURLINFO_HTTP_VERSION) >= CURL_HTTP_VERSION_2_0; }

  uint64_t WireBytes() const {
    return Info<long>(CURLINFO_REQUEST_SIZE) + Info<long>(CURLINFO_HEADER_SIZE) +
           Info<curl_off_t>(CURLINFO_SIZE_DOWNLOAD_T);
  }

  void ReportTo(LinkMeter& meter) const {
    if (answered_) meter.Note(*answered_ - asked_, Clock::now() - *answered_, body_size_);
  }

 private:
  // Called after any handshakes, right before the request is sent.
  static int OnConnected(void* context, char* /*remote_address*/, char* /*local_address*/,
                         int /*remote_port*/, int /*local_port*/) {
    Handle& handle = *static_cast<Handle*>(context);
    handle.asked_ = Clock::now();
    handle.answered_.reset();
    return CURL_PREREQFUNC_OK;
  }

  static size_t OnHeader(char* /*data*/, size_t /*item_size*/, size_t size, void* context) {
    Handle& handle = *static_cast<Handle*>(context);
    if (!handle.answered_) handle.answered_ = Clock::now();
    return size;
  }

  static size_t OnBody(char* data, size_t /*item_size*/, size_t size, void* context) {
    Handle& handle = *static_cast<Handle*>(context);
    if (!handle.head_) handle.head_ = handle.ReadHead();
    handle.body_size_ += size;
    handle.stopped_ = handle.head_->has_content()
                          ? !handle.job_.read(*handle.head_, AsBytes({data, size}))
                          : handle.body_size_ > kMostIgnoredBytes;
    return handle.stopped_ ? 0 : size;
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
    curl_header* range = nullptr;
    const bool has_range =
        curl_.easy_header(handle_, "Content-Range", 0, CURLH_HEADER, -1, &range) == CURLHE_OK;
    return {.status = Info<long>(CURLINFO_RESPONSE_CODE),
            .url = job_.request.url,
            .content_range = has_range ? range->value : "",
            .retry_after = std::chrono::seconds(Info<curl_off_t>(CURLINFO_RETRY_AFTER))};
  }

  std::string Explain(CURLcode code) const {
    std::string cause = error_[0] != '\0' ? error_.data() : curl_.easy_strerror(code);
    switch (code) {
      case CURLE_OPERATION_TIMEDOUT:
        return "timed out: " + cause;
      case CURLE_PEER_FAILED_VERIFICATION:
        return cause + "; if you trust the server's own certificate, name it with --cacert";
      default:
        return cause;
    }
  }

  const CurlLibrary& curl_;
  CURL* handle_;
  std::array<char, CURL_ERROR_SIZE> error_{};
  // A name without a value removes the header that libcurl would add.
  std::string no_accept_ = "Accept:";
  // Or the server may compress as it likes, and ranges would count the compressed bytes.
  std::string no_coding_ = "Accept-Encoding: identity";
  std::string no_cache_ = "Cache-Control: no-cache";
  curl_slist last_header_{no_coding_.data(), nullptr};
  curl_slist usual_headers_{no_accept_.data(), &last_header_};
  curl_slist uncached_headers_{no_cache_.data(), &usual_headers_};
  // These describe the request under way.
  Job job_;
  Clock::time_point asked_;
  std::optional<Clock::time_point> answered_;
  std::optional<ReplyHead> head_;
  uint64_t body_size_ = 0;
  bool stopped_ = false;
};

}  // namespace

class HttpClient::Session {
 public:
  Session(const CurlLibrary& curl, HttpOptions options)
      : curl_(curl), options_(std::move(options)), multi_(curl.multi_init()) {}
  Session(const Session&) = delete;
  ~Session() {
    CancelAll();
    idle_.clear();
    curl_.multi_cleanup(multi_);
  }

  void Start(Job job) {
    if (idle_.empty()) {
      if (const Status made = idle_.emplace_back(curl_).Configure(options_); !made.ok()) {
        idle_.clear();
        broken_ = made;
        return;
      }
    }
    busy_.splice(busy_.end(), idle_, idle_.begin());
    busy_.back().Begin(std::move(job));
    Check(curl_.multi_add_handle(multi_, busy_.back().get()));
  }

  Status Run(std::chrono::milliseconds longest) {
    DOCEX_TRY(broken_);
    // libcurl shortens the wait when it has work to do, such as a request that was just added.
    Check(curl_.multi_poll(multi_, nullptr, 0, static_cast<int>(longest.count()), nullptr));
    int count = 0;
    Check(curl_.multi_perform(multi_, &count));
    while (const CURLMsg* message = curl_.multi_info_read(multi_, &count)) {
      if (message->msg == CURLMSG_DONE) Finish(message->easy_handle, message->data.result);
    }
    return broken_;
  }

  void CancelAll() {
    while (!busy_.empty()) Release(busy_.begin());
  }

 private:
  friend class HttpClient;

  void Check(CURLMcode code) {
    if (code != CURLM_OK) {
      broken_ = Error{Fault::kIo, fmt::format("libcurl failed: {}", curl_.multi_strerror(code))};
    }
  }

  void Release(std::list<Handle>::iterator handle) {
    ++traffic_.requests;
    traffic_.bytes += handle->WireBytes();
    curl_.multi_remove_handle(multi_, handle->get());
    idle_.splice(idle_.begin(), busy_, handle);
  }

  void Finish(CURL* finished, CURLcode code) {
    const auto handle = std::ranges::find(busy_, finished, &Handle::get);
    Reply reply = handle->MakeReply(code);
    const std::optional<std::string> target = handle->RedirectTarget();
    // A server that only redirects may be nearer than the one that has the files.
    if (reply.head.has_content() && !reply.failure) {
      handle->ReportTo(meter_);
      multiplexed_ = handle->multiplexed();
    }
    Job job = handle->TakeJob();
    Release(handle);
    if (target && !reply.failure) {
      reply.failure = ObjectionTo(job.request.url, *target, ++job.redirects);
      if (!reply.failure) {
        job.request.url = WithPasswordOf(job.request.url, *target);
        return Start(std::move(job));
      }
    }
    job.finish(reply);
  }

  CurlLibrary curl_;
  HttpOptions options_;
  CURLM* multi_;  // It keeps the connections.
  // Lists, because libcurl holds each handle's address.
  std::list<Handle> busy_;
  std::list<Handle> idle_;
  Status broken_;
  bool multiplexed_ = false;
  LinkMeter meter_;
  Traffic traffic_;
};

Result<HttpClient> HttpClient::Create(const HttpOptions& options) {
  DOCEX_ASSIGN(const CurlLibrary curl, LoadCurl());
  return HttpClient(std::make_unique<Session>(curl, options));
}

HttpClient::HttpClient(std::unique_ptr<Session> session) : session_(std::move(session)) {}
HttpClient::HttpClient(HttpClient&&) noexcept = default;
HttpClient::~HttpClient() = default;

void HttpClient::Start(RangeRequest request, BodyReader read, ReplyReader finish) {
  session_->Start({std::move(request), std::move(read), std::move(finish)});
}

Status HttpClient::Run(std::chrono::milliseconds longest) { return session_->Run(longest); }
void HttpClient::CancelAll() { session_->CancelAll(); }
size_t HttpClient::requests_under_way() const { return session_->busy_.size(); }
bool HttpClient::multiplexed() const { return session_->multiplexed_; }
const LinkMeter& HttpClient::meter() const { return session_->meter_; }
Traffic HttpClient::traffic() const { return session_->traffic_; }

}  // namespace docex
