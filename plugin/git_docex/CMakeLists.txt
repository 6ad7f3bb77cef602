add_executable(git-docex
  attributes_file.cpp
  cat.cpp
  check.cpp
  detach.cpp
  drivers.cpp
  env.cpp
  filter_process.cpp
  footprint.cpp
  fsck.cpp
  install.cpp
  lfs.cpp
  ls_files.cpp
  main.cpp
  pre_push.cpp
  prune.cpp
  push.cpp
  remotes.cpp
  seal.cpp
  status.cpp
  track.cpp
  tracked_files.cpp
  with_store.cpp
)
target_link_libraries(git-docex PRIVATE docex_history docex_lfs nlohmann_json::nlohmann_json)
add_dependencies(programs git-docex)
