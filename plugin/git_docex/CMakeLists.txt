add_executable(git-docex
  cat.cpp
  detach.cpp
  fsck.cpp
  install.cpp
  lfs.cpp
  ls_files.cpp
  main.cpp
  plumbing.cpp
  prune.cpp
  push.cpp
  shared.cpp
  status.cpp
  track.cpp
)
target_link_libraries(git-docex PRIVATE docex_hooks docex_lfs nlohmann_json::nlohmann_json)
add_dependencies(programs git-docex)
