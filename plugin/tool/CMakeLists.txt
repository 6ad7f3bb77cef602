add_executable(docex
  apply.cpp
  codeword.cpp
  diff.cpp
  inspect.cpp
  main.cpp
  publish.cpp
  pull.cpp
  serve.cpp
  summarize.cpp
  sync.cpp
  tolerance.cpp
)
target_link_libraries(docex PRIVATE docex_diff docex_lfs docex_web)
add_dependencies(programs docex)
