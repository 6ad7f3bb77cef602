# What both ends of a git transfer share, and the far end's services.
add_library(docex_remote STATIC
  advertisement.cpp
  blobs.cpp
  omission.cpp
  opening.cpp
  pack/checksum.cpp
  pack/entries.cpp
  pack/git_delta.cpp
  pack/packer.cpp
  pack/splicer.cpp
  push_request.cpp
  route.cpp
  server/pack_hook.cpp
  server/receive_pack.cpp
  server/serving.cpp
  server/upload_pack.cpp
)
target_link_libraries(docex_remote PUBLIC docex_cli docex_git docex_link)

add_subdirectory(helper)
