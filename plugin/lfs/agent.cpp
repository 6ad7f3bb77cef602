#include "plugin/lfs/agent.h"

#include <nlohmann/json.hpp>

#include "docex/digest.h"
#include "plugin/cli/program.h"
#include "plugin/lfs/client.h"
#include "plugin/link/peer_text.h"

namespace docex::lfs {
namespace {

using Json = nlohmann::json;

// Git LFS only shows the code.
constexpr int kErrorCode = 2;

Status Say(const Json& message) {
  return Print(message.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
}

Json ErrorField(const Error& error) {
  return {{"code", kErrorCode}, {"message", "docex: " + error.message}};
}

std::string Text(const Json& message, const char* key) {
  const auto field = message.find(key);
  return field != message.end() && field->is_string() ? field->get<std::string>() : "";
}

uint64_t Size(const Json& request) {
  const auto size = request.find("size");
  return size != request.end() && size->is_number_unsigned() ? size->get<uint64_t>() : 0;
}

// Reports progress in bytes of the object, however few of them travel.
class Meter {
 public:
  explicit Meter(const Json& request) : id_(Text(request, "oid")), size_(Size(request)) {}

  Status Show(double done) {
    const uint64_t bytes = done < 1 ? static_cast<uint64_t>(done * size_) : size_;
    const uint64_t step = bytes - std::exchange(shown_, bytes);
    return Say(
        {{"event", "progress"}, {"oid", id_}, {"bytesSoFar", bytes}, {"bytesSinceLast", step}});
  }

 private:
  std::string id_;
  uint64_t size_;
  uint64_t shown_ = 0;
};

// Returns the downloaded file's path, or nothing for an upload.
Result<std::string> Carry(Client& client, const Json& request, Meter& meter) {
  const std::optional<Digest> digest = ParseDigest(Text(request, "oid"));
  if (!digest) return Error{Fault::kUsage, "an object's id must be a SHA-256"};
  const Progress progress = [&](double done) { static_cast<void>(meter.Show(done)); };
  if (Text(request, "event") == "download") {
    return client.Download({ToHex(*digest), Size(request)}, progress);
  }
  DOCEX_TRY(client.Upload(ToHex(*digest), Text(request, "path"), progress));
  return std::string();
}

// A transfer that fails is reported, and the agent goes on.
Status Transfer(Client& client, const Json& request) {
  Meter meter(request);
  const Result<std::string> path = Carry(client, request, meter);
  Json completion{{"event", "complete"}, {"oid", Text(request, "oid")}};
  if (path.ok()) {
    DOCEX_TRY(meter.Show(1));
    if (!path->empty()) completion["path"] = *path;
  } else {
    completion["error"] = ErrorField(path.error());
  }
  return Say(completion);
}

}  // namespace

Status RunAgent() {
  StreamReader requests(kStandardInput, "Git LFS");
  std::unique_ptr<Client> client;
  std::string operation;
  for (;;) {
    DOCEX_ASSIGN(const std::optional<std::string> line, requests.ReadLine());
    if (!line) return {};
    const Json request = Json::parse(*line, nullptr, /*allow_exceptions=*/false);
    const std::string event = Text(request, "event");
    if (event == "terminate") return {};
    if (event == "init") {
      operation = Text(request, "operation");
      auto opened = Client::Open(Text(request, "remote"),
                                 operation == "upload" ? Direction::kUpload : Direction::kDownload);
      DOCEX_TRY(Say(opened.ok() ? Json::object() : Json{{"error", ErrorField(opened.error())}}));
      client = opened.ok() ? *std::move(opened) : nullptr;
    } else if (client && event == operation) {
      DOCEX_TRY(Transfer(*client, request));
    } else {
      return Error{Fault::kUsage, "Git LFS sent an unexpected request: " + link::Excerpt(*line)};
    }
  }
}

}  // namespace docex::lfs
