add_executable(git-remote-docex
  fetch.cpp
  lfs_advice.cpp
  main.cpp
  options.cpp
  plain.cpp
  push.cpp
  push_pack.cpp
  report.cpp
  session.cpp
)
target_link_libraries(git-remote-docex PRIVATE docex_remote)
add_dependencies(programs git-remote-docex)
