#include "plugin/git/object_reader.h"

#include <fmt/core.h>

#include <charconv>

#include "plugin/io/spool.h"

namespace docex {

Result<std::optional<ObjectInfo>> ObjectReader::Ask(std::optional<Batch>& batch, const char* option,
                                                    const std::string& name) {
  if (name.find('\n') != std::string::npos) {
    return Error{Fault::kUsage, "an object's name cannot hold a newline"};
  }
  if (!batch) {
    DOCEX_ASSIGN(Process process, Process::Start(git_.Prepare({"cat-file", option})));
    StreamReader answers(process.output().get(), "git cat-file");
    batch.emplace(Batch{std::move(process), std::move(answers)});
  }
  DOCEX_TRY(WriteAll(batch->process.input().get(), AsBytes(name + "\n"), "git cat-file"));
  DOCEX_ASSIGN(const std::optional<std::string> line, batch->answers.ReadLine());
  if (!line) return Error{Fault::kIo, fmt::format("git cat-file failed on '{}'", name)};
  const std::vector<std::string_view> words = Split(*line, ' ');
  if (words.size() != 3 || words[2] == "missing" || words[2] == "ambiguous") {
    return std::optional<ObjectInfo>();
  }
  ObjectInfo info{ObjectId(words[0]), std::string(words[1])};
  std::from_chars(words[2].data(), words[2].data() + words[2].size(), info.size);
  return std::optional(std::move(info));
}

Result<std::optional<ObjectInfo>> ObjectReader::Describe(const std::string& name) {
  return Ask(describing_, "--batch-check", name);
}

Result<std::optional<ObjectInfo>> ObjectReader::Read(const std::string& name, const Sink& out) {
  DOCEX_ASSIGN(std::optional<ObjectInfo> info, Ask(reading_, "--batch", name));
  if (!info) return info;
  Status written;
  DOCEX_TRY(reading_->answers.Copy(info->size, [&](ByteView piece) {
    if (written.ok()) written = out(piece);
    return Status();
  }));
  DOCEX_TRY(reading_->answers.Copy(1, Discard));
  DOCEX_TRY(written);
  return info;
}

Result<std::optional<Input>> ObjectReader::Load(const std::string& name) {
  Spool spool;
  DOCEX_ASSIGN(const std::optional<ObjectInfo> info, Read(name, spool.sink()));
  if (!info) return std::optional<Input>();
  DOCEX_ASSIGN(Input content, spool.Finish());
  return std::optional(std::move(content));
}

}  // namespace docex
