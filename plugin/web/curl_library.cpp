#include "plugin/web/curl_library.h"

#include <fmt/core.h>

#if defined(DOCEX_LINK_CURL)
#define DOCEX_CURL(name) &curl_##name
#else
#define DOCEX_CURL(name) \
  reinterpret_cast<decltype(&curl_##name)>(os::FindInSystemCurl("curl_" #name, why))
#endif

namespace docex {

Result<CurlLibrary> LoadCurl() {
  std::string why;
  CurlLibrary curl{
      DOCEX_CURL(easy_init),           DOCEX_CURL(easy_cleanup),  DOCEX_CURL(easy_setopt),
      DOCEX_CURL(easy_getinfo),        DOCEX_CURL(easy_header),   DOCEX_CURL(easy_strerror),
      DOCEX_CURL(multi_init),          DOCEX_CURL(multi_cleanup), DOCEX_CURL(multi_add_handle),
      DOCEX_CURL(multi_remove_handle), DOCEX_CURL(multi_perform), DOCEX_CURL(multi_poll),
      DOCEX_CURL(multi_info_read),     DOCEX_CURL(multi_strerror)};
#if defined(DOCEX_LINK_CURL)
  curl.certificates = os::TrustedCertificates();
#endif
  if (why.empty()) return curl;
  return Error{Fault::kIo, fmt::format("cannot load libcurl ({}); install version 7.85 or later, "
                                       "such as Debian's libcurl4",
                                       why)};
}

}  // namespace docex
