// libcurl, loaded on first use. Linking it would load some thirty libraries, and so add several
// milliseconds, to every run of every command.
#pragma once

#include <curl/curl.h>

#include "docex/result.h"

namespace docex {

struct CurlLibrary {
  decltype(&curl_easy_init) easy_init;
  decltype(&curl_easy_cleanup) easy_cleanup;
  decltype(&curl_easy_setopt) easy_setopt;
  decltype(&curl_easy_perform) easy_perform;
  decltype(&curl_easy_getinfo) easy_getinfo;
  decltype(&curl_easy_header) easy_header;
  decltype(&curl_easy_strerror) easy_strerror;
};

// The library stays loaded until the process ends.
Result<CurlLibrary> LoadCurl();

}  // namespace docex
