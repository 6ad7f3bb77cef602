#include "plugin/filter/protocol.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "plugin/cli/program.h"
#include "plugin/filter/decoders.h"
#include "plugin/filter/filter.h"
#include "plugin/filter/format/filling.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/filter/skipped_files.h"
#include "plugin/git/pkt_line.h"
#include "plugin/git/running_command.h"

namespace docex {
namespace {

constexpr std::chrono::milliseconds kIdle{50};

using Message = std::vector<std::string>;

// A checkout gets threads once it has this many bytes to rebuild.
constexpr uint64_t kWorthThreads = 8 << 20;
// Applying a summary costs about as much as this many bytes, however small the file is.
constexpr uint64_t kLeastWork = 128 << 10;

// git does not tell a filter why it wants a blob, so we look at its command line.
Filter::Purpose PurposeOfCaller() {
  const auto has_option = [](const Message& words, std::string_view letter, std::string_view name) {
    return std::ranges::any_of(
        words, [&](const std::string& word) { return word.starts_with(letter) || word == name; });
  };
  if (FindCallingCommand("status")) return Filter::Purpose::kToCompare;
  const auto add = FindCallingCommand("add");
  const auto commit = FindCallingCommand("commit");
  const bool stores =
      add ? !has_option(*add, "-n", "--dry-run") : commit && has_option(*commit, "-a", "--all");
  return stores ? Filter::Purpose::kToStore : Filter::Purpose::kUnknown;
}

std::string ValueOf(const Message& request, const std::string& key) {
  const std::string prefix = key + "=";
  for (const std::string& line : request) {
    if (line.starts_with(prefix)) return line.substr(prefix.size());
  }
  return {};
}

class Server {
 public:
  Server(VersionStore& store, StreamReader& in, StreamWriter& out, const CheckoutWatcher& watcher)
      : store_(store),
        filter_(store, PurposeOfCaller()),
        skipped_(store.repository()),
        in_(in),
        out_(out),
        watcher_(watcher) {}

  Result<FilterOutcome> Run() {
    DOCEX_TRY(Handshake());
    const Status served = ServeRequests();
    decoders_.reset();
    if (const Status kept = filter_.Finish(); !kept.ok()) {
      Tell("warning: cannot keep the bases from `git gc`: " + kept.error().message);
    }
    DOCEX_TRY(served);
    return FilterOutcome{filter_.has_stored(), filter_.has_stored_with_needs()};
  }

 private:
  struct Delayed {
    ObjectId blob;
    StoredHeader header;
  };

  // Empty when git has closed the pipe.
  Result<Message> ReadLines() {
    Message lines;
    for (;;) {
      DOCEX_ASSIGN(const Packet packet, ReadPacket(in_));
      if (!packet.is_data()) return lines;
      lines.emplace_back(packet.line());
    }
  }

  Status Send(const Message& lines) {
    for (const std::string& line : lines) DOCEX_TRY(WritePacketLine(out_, line));
    DOCEX_TRY(WriteFlushPacket(out_));
    return out_.Flush();
  }

  Status Handshake() {
    DOCEX_ASSIGN(const Message greeting, ReadLines());
    if (greeting.empty() || greeting[0] != "git-filter-client" ||
        std::ranges::count(greeting, "version=2") == 0) {
      return Error{Fault::kUsage, "this command is for git, which speaks filter protocol 2 to it"};
    }
    DOCEX_TRY(Send({"git-filter-server", "version=2"}));
    DOCEX_ASSIGN(Message capabilities, ReadLines());
    std::erase_if(capabilities, [](const std::string& line) {
      return line != "capability=clean" && line != "capability=smudge" &&
             line != "capability=delay";
    });
    return Send(capabilities);
  }

  // git keeps us running through its automatic gc, which must be able to remove the old packs.
  Result<Message> AwaitRequest() {
    if (!os::MappingsPinFiles()) return ReadLines();
    std::promise<void> came;
    const auto watching = std::async(std::launch::async, [this, coming = came.get_future()] {
      if (coming.wait_for(kIdle) == std::future_status::timeout)
        store_.repository().objects().ClosePacks();
    });
    Result<Message> request = ReadLines();
    came.set_value();
    return request;
  }

  Status ServeRequests() {
    for (;;) {
      DOCEX_ASSIGN(const Message request, AwaitRequest());
      if (request.empty()) return {};
      const std::string command = ValueOf(request, "command");
      if (command == "list_available_blobs") {
        DOCEX_TRY(FetchDelayed());
      } else if (command == "clean" || command == "smudge") {
        DOCEX_TRY(ServeFile(command, request));
      } else {
        return Error{Fault::kUsage, fmt::format("git sent an unknown command '{}'", command)};
      }
    }
  }

  Status ServeFile(const std::string& command, const Message& request) {
    const std::string path = ValueOf(request, "pathname");
    DOCEX_ASSIGN(Result<Input> content, ReadContent());
    if (!content.ok()) return Reply(path, content);
    if (command == "clean") return Reply(path, Clean(path, *std::move(content)));
    if (IsSmudgeSkipped() && DecodeStoredBlob(content->view()).ok()) {
      const Status noted = store_.is_read_only() ? Status() : skipped_.Add(path, content->view());
      return noted.ok() ? Reply(path, content) : Reply(path, noted.error());
    }

    // git offers to wait in a checkout, and not when it only shows or compares a version.
    const bool can_delay = ValueOf(request, "can-delay") == "1";
    if (can_delay && !recent_) store_.PrepareCheckout(recent_ = std::make_shared<RecentVersions>());
    ObjectId id(ValueOf(request, "blob"));
    if (auto delayed = delayed_.extract(path)) {
      id = delayed.mapped().blob;
      if (std::optional<Input> file = decoders_ ? decoders_->Take(path) : std::nullopt) {
        filter_.NoteSmudged(path, id, delayed.mapped().header);
        watcher_(path, file->view());
        return Reply(path, *std::move(file));
      }
      content = store_.Load(id);
      if (!content.ok()) return Reply(path, content);
    } else if (can_delay && !id.empty() && Delay(path, id, content->view())) {
      return Send({"status=delayed"});
    }
    const Result<Input> file = filter_.Smudge(path, id, *std::move(content));
    if (file.ok() && can_delay) watcher_(path, file->view());
    return Reply(path, file);
  }

  // Puts a file off if its bases have to be fetched, or if threads would rebuild it sooner.
  bool Delay(const std::string& path, const ObjectId& id, ByteView blob) {
    if (!IsStoredBlob(blob) || IsSealedPart(path)) return false;
    Result<StoredHeader> header = DecodeStoredHeader(blob);
    if (!header.ok()) return false;
    const Result<Needs> needs = store_.NeedsOf(*header);
    if (!needs.ok()) return false;
    // A small file that is stored whole takes less time than asking for it again.
    const bool is_work = header->file_size >= kLeastWork || !header->chain.empty();
    if (is_work) work_ += std::max(header->file_size, kLeastWork);
    if (needs->missing.empty() && (!is_work || work_ < kWorthThreads)) return false;
    delayed_[path] = {id, *std::move(header)};
    unannounced_.push_back(path);
    return true;
  }

  Result<Input> Clean(const std::string& path, Input file) {
    if (skipped_.Contains(path, file.view())) return Input(UndoLineEndings(file.view()));
    return filter_.Clean(path, std::move(file));
  }

  // The inner error is ours, such as a full disk; git's input is still read to its end.
  Result<Result<Input>> ReadContent() {
    Spool spool = store_.NewSpool();
    Status spooled;
    DOCEX_TRY(ReadPacketData(in_, [&](ByteView piece) {
      if (spooled.ok()) spooled = spool.Write(piece);
      return Status();
    }));
    return spooled.ok() ? spool.Finish() : Result<Input>(spooled.error());
  }

  // git asks for each announced file again; one whose bases did not come fails then.
  Status FetchDelayed() {
    std::vector<const StoredHeader*> headers;
    std::map<std::string, Decoders::Job> jobs;
    Message available;
    for (const std::string& path : std::exchange(unannounced_, {})) {
      const Delayed& file = delayed_.at(path);
      headers.push_back(&file.header);
      jobs[path] = {file.blob, file.header.file_size};
      available.push_back("pathname=" + path);
    }
    if (const Status fetched = store_.FetchNeeds(headers); !fetched.ok()) {
      Tell(fetched.error().message);
    }
    decoders_.reset();
    if (work_ >= kWorthThreads) decoders_.emplace(jobs, recent_);
    DOCEX_TRY(Send(available));
    return Send({"status=success"});
  }

  Status Reply(const std::string& path, const Result<Input>& result) {
    if (!result.ok()) {
      Tell(fmt::format("'{}': {}", path, result.error().message));
      return Send({"status=error"});
    }
    DOCEX_TRY(Send({"status=success"}));
    DOCEX_TRY(WritePacketData(out_, result->view()));
    DOCEX_TRY(WriteFlushPacket(out_));
    return Send({});
  }

  VersionStore& store_;
  Filter filter_;
  SkippedFiles skipped_;
  StreamReader& in_;
  StreamWriter& out_;
  const CheckoutWatcher& watcher_;
  std::map<std::string, Delayed> delayed_;
  std::vector<std::string> unannounced_;
  uint64_t work_ = 0;
  std::shared_ptr<RecentVersions> recent_;
  std::optional<Decoders> decoders_;
};

}  // namespace

Result<FilterOutcome> ServeFilter(VersionStore& store, StreamReader& in, StreamWriter& out,
                                  const CheckoutWatcher& watcher) {
  return Server(store, in, out, watcher).Run();
}

}  // namespace docex
