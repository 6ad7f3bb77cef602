add_library(docex_web STATIC
  addresses.cpp
  content_range.cpp
  curl_library.cpp
  download.cpp
  http_client.cpp
  transfer.cpp
  web_source.cpp
)
# In a batch, GCC takes this file for a header, and objects to the private types in its Session.
set_source_files_properties(http_client.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(docex_web SYSTEM PRIVATE ${CURL_INCLUDE_DIRS})
target_link_libraries(docex_web PUBLIC docex_io)
if(DOCEX_LINK_CURL)
  target_compile_definitions(docex_web PRIVATE DOCEX_LINK_CURL)
  target_link_libraries(docex_web PRIVATE CURL::libcurl)
endif()
