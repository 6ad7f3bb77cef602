add_library(docex_git STATIC
  attributes.cpp
  command.cpp
  config.cpp
  listing.cpp
  object_hash.cpp
  object_id.cpp
  object_reader.cpp
  pack_format.cpp
  pkt_line.cpp
  quick_history.cpp
  running_command.cpp
  stand_in.cpp
  tree.cpp
)
target_link_libraries(docex_git PUBLIC docex_cli docex_io PRIVATE OpenSSL::Crypto ZLIB::ZLIB)

# Apart, so that programs that do not need libgit2 do not pay for loading it.
add_library(docex_repository STATIC
  blob_starts.cpp
  object_editor.cpp
  object_store.cpp
  object_store_libgit2.cpp
  object_store_plumbing.cpp
  object_writer.cpp
  repack.cpp
  repository.cpp
)
target_link_libraries(docex_repository PUBLIC docex_git
  PRIVATE docex::libgit2 ZLIB::ZLIB)
