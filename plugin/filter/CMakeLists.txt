add_library(docex_filter STATIC
  base_choice.cpp
  drivers.cpp
  encoder.cpp
  filter.cpp
  format/filling.cpp
  format/sketch.cpp
  format/stored_blob.cpp
  protocol.cpp
  sealed_parts.cpp
  skipped_files.cpp
  store/cache.cpp
  store/fetch.cpp
  store/folder_lock.cpp
  store/keep.cpp
  store/places.cpp
  store/rebuilder.cpp
  store/remote_notes.cpp
  store/scratch.cpp
  store/scratch_repository.cpp
  store/settings.cpp
  store/trunk.cpp
  store/version_store.cpp
  text_merge.cpp
)
target_link_libraries(docex_filter PUBLIC docex_cli docex_repository)
