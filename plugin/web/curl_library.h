// libcurl. The system's is loaded on first use: linking it would load some thirty libraries, and so
// add several milliseconds, to every run of every command. Static programs and those for Windows
// have it linked in.
#pragma once

#include <curl/curl.h>

#include "docex/result.h"
#include "plugin/os/self.h"

namespace docex {

struct CurlLibrary {
  decltype(&curl_easy_init) easy_init;
  decltype(&curl_easy_cleanup) easy_cleanup;
  decltype(&curl_easy_setopt) easy_setopt;
  decltype(&curl_easy_getinfo) easy_getinfo;
  decltype(&curl_easy_header) easy_header;
  decltype(&curl_easy_strerror) easy_strerror;
  decltype(&curl_multi_init) multi_init;
  decltype(&curl_multi_cleanup) multi_cleanup;
  decltype(&curl_multi_add_handle) multi_add_handle;
  decltype(&curl_multi_remove_handle) multi_remove_handle;
  decltype(&curl_multi_perform) multi_perform;
  decltype(&curl_multi_poll) multi_poll;
  decltype(&curl_multi_info_read) multi_info_read;
  decltype(&curl_multi_strerror) multi_strerror;
  os::Certificates certificates;  // If libcurl itself does not know this system's.
};

// The library stays loaded until the process ends.
Result<CurlLibrary> LoadCurl();

}  // namespace docex
