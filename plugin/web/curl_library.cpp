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
      Find(library, "curl_easy_getinfo", curl.easy_getinfo) &&
      Find(library, "curl_easy_header", curl.easy_header) &&
      Find(library, "curl_easy_strerror", curl.easy_strerror) &&
      Find(library, "curl_multi_init", curl.multi_init) &&
      Find(library, "curl_multi_cleanup", curl.multi_cleanup) &&
      Find(library, "curl_multi_add_handle", curl.multi_add_handle) &&
      Find(library, "curl_multi_remove_handle", curl.multi_remove_handle) &&
      Find(library, "curl_multi_perform", curl.multi_perform) &&
      Find(library, "curl_multi_poll", curl.multi_poll) &&
      Find(library, "curl_multi_info_read", curl.multi_info_read) &&
      Find(library, "curl_multi_strerror", curl.multi_strerror)) {
    return curl;
  }
  return Error{Fault::kIo, fmt::format("cannot load libcurl ({}); install version 7.85 or later, "
                                       "such as Debian's libcurl4",
                                       dlerror())};
}

}  // namespace docex
