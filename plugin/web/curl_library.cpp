#include "plugin/web/curl_library.h"

#include <dlfcn.h>
#include <fmt/core.h>

namespace docex {
namespace {

template <typename Function>
bool Find(void* library, const char* name, Function& function) {
  function = reinterpret_cast<Function>(dlsym(library, name));
  return function != nullptr;
}

}  // namespace

Result<CurlLibrary> LoadCurl() {
  void* library = dlopen("libcurl.so.4", RTLD_LAZY | RTLD_LOCAL);
  CurlLibrary curl{};
  if (library != nullptr && Find(library, "curl_easy_init", curl.easy_init) &&
      Find(library, "curl_easy_cleanup", curl.easy_cleanup) &&
      Find(library, "curl_easy_setopt", curl.easy_setopt) &&
      Find(library, "curl_easy_perform", curl.easy_perform) &&
      Find(library, "curl_easy_getinfo", curl.easy_getinfo) &&
      Find(library, "curl_easy_header", curl.easy_header) &&
      Find(library, "curl_easy_strerror", curl.easy_strerror)) {
    return curl;
  }
  return Error{Fault::kIo, fmt::format("cannot load libcurl ({}); install version 7.85 or later, "
                                       "such as Debian's libcurl4",
                                       dlerror())};
}

}  // namespace docex
