# What both ends of a git transfer share, and the far end's services.
add_library(docex_remote STATIC
  advertisement.cpp
  blob_store.cpp
  far_repository.cpp
  git_delta.cpp
  history.cpp
  pack_entries.cpp
  pack_hook.cpp
  pack_splicer.cpp
  plan.cpp
  receive_pack.cpp
  services.cpp
  settings.cpp
  upload_pack.cpp
)
target_link_libraries(docex_remote PUBLIC docex_cli docex_git docex_link
  PRIVATE OpenSSL::Crypto ZLIB::ZLIB)

add_subdirectory(helper)
