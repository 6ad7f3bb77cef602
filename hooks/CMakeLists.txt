file(READ pre-push DOCEX_HOOK_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pre-push)
configure_file(script.h.in script.h @ONLY)

add_library(docex_hooks STATIC
  branch_guard.cpp
  installation.cpp
  pre_push.cpp
  publish.cpp
  push_command.cpp
  remote.cpp
  survey.cpp
)
target_include_directories(docex_hooks PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(docex_hooks PUBLIC docex_filter)
