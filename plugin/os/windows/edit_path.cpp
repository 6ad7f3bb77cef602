// `edit-path add|remove FOLDER` changes the user's PATH, for the installer. The installer's own
// strings are cut at 1,024 characters, which would lose the rest of a long PATH.
#include "plugin/os/self.h"
#include "plugin/os/windows/win32.h"

namespace docex::os {
namespace {

bool EditPath(const std::wstring& folder, bool add) {
  constexpr DWORD kAsItIs = RRF_RT_REG_SZ | RRF_RT_REG_EXPAND_SZ | RRF_NOEXPAND;
  DWORD type = REG_EXPAND_SZ;
  std::wstring text(size_t{1} << 20, L'\0');
  auto size = static_cast<DWORD>(text.size());
  const LSTATUS read =
      RegGetValueW(HKEY_CURRENT_USER, L"Environment", L"Path", kAsItIs, &type, text.data(), &size);
  if (read != ERROR_SUCCESS && read != ERROR_FILE_NOT_FOUND) return false;
  if (read != ERROR_SUCCESS) type = REG_EXPAND_SZ;
  text.resize(text.find(L'\0'));
  // With a separator before each folder and after the last.
  text = text.empty() ? L";" : L';' + text + L';';
  const size_t at = text.find(L';' + folder + L';');
  if (add == (at != text.npos)) return true;
  if (add) text += folder + L';';
  if (!add) text.erase(at, folder.size() + 1);
  text = text.substr(1, text.size() - 2);
  return RegSetKeyValueW(HKEY_CURRENT_USER, L"Environment", L"Path", type, text.c_str(),
                         (text.size() + 1) * sizeof(wchar_t)) == ERROR_SUCCESS;
}

}  // namespace
}  // namespace docex::os

int main(int argc, char** argv) {
  const std::vector<std::string> words = docex::os::Begin(argc, argv);
  return words.size() == 3 && docex::os::EditPath(docex::os::Wide(words[2]), words[1] == "add") ? 0
                                                                                                : 1;
}
