add_library(docex_filter STATIC
  attributes_file.cpp
  base_choice.cpp
  base_list.cpp
  cache.cpp
  drivers.cpp
  encoder.cpp
  fetch.cpp
  filter.cpp
  folder_lock.cpp
  keep.cpp
  places.cpp
  protocol.cpp
  scratch.cpp
  settings.cpp
  sketch.cpp
  store.cpp
  stored_blob.cpp
)
target_link_libraries(docex_filter PUBLIC docex_cli docex_repository)
