#include "plugin/filter/skipped_files.h"

#include "plugin/filter/format/filling.h"
#include "plugin/filter/format/stored_blob.h"
#include "plugin/git/command.h"
#include "plugin/io/sharing.h"
#include "plugin/io/text.h"
#include "plugin/os/file.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

std::string KeyOf(const std::string& path, ByteView blob) {
  return ToHex(Sha256(AsBytes(ToHex(Sha256(UndoLineEndings(blob))) + path)));
}

}  // namespace

bool IsSmudgeSkipped() {
  const std::string value = LowerCase(os::Variable(kSkipSmudge).value_or(""));
  return value == "1" || value == "true" || value == "yes" || value == "on";
}

// Outside the state folder, since it cannot be made again.
SkippedFiles::SkippedFiles(const Repository& repository)
    : list_(repository.common_dir() + "/docex-skipped") {}

Status SkippedFiles::Add(const std::string& path, ByteView blob) {
  const std::string key = KeyOf(path, blob);
  if (Keys().contains(key)) return {};
  // Appended, so that filters that run at once lose nothing of each other's. The newline comes
  // first, which also ends a line that a full disk has cut short.
  const Descriptor file = os::Open(list_, os::Access::kAppend);
  if (!file.is_open()) return SystemError("write", list_);
  ApplySharing(list_, file.get());
  DOCEX_TRY(WriteAll(file.get(), AsBytes("\n" + key), list_));
  Keys().insert(key);
  return {};
}

bool SkippedFiles::Contains(const std::string& path, ByteView file) {
  return IsStoredBlob(file) && !Keys().empty() && DecodeStoredBlob(file).ok() &&
         Keys().contains(KeyOf(path, file));
}

std::set<std::string>& SkippedFiles::Keys() {
  if (!keys_) {
    const std::string text = ReadText(list_);
    const std::vector<std::string_view> lines = Split(text, '\n');
    keys_.emplace(lines.begin(), lines.end());
  }
  return *keys_;
}

}  // namespace docex
