# Only libcurl's headers are needed here: see curl_library.h.
find_package(CURL 7.85 REQUIRED)

add_library(docex_web STATIC
  addresses.cpp
  content_range.cpp
  curl_library.cpp
  download.cpp
  http_client.cpp
  link_meter.cpp
  transfer.cpp
  web_source.cpp
)
target_include_directories(docex_web SYSTEM PRIVATE ${CURL_INCLUDE_DIRS})
target_link_libraries(docex_web PUBLIC docex_io PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
