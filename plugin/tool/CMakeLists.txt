add_executable(docex
  apply.cpp
  inspect.cpp
  main.cpp
  summarize.cpp
  tolerance.cpp
)
target_link_libraries(docex PRIVATE docex_cli)
add_dependencies(programs docex)
