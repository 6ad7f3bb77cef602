file(READ pre-push DOCEX_HOOK_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pre-push)
configure_file(script.h.in script.h @ONLY)

add_library(docex_hooks STATIC
  base_push.cpp
  branch_guard.cpp
  census.cpp
  chaining/forwarders.cpp
  chaining/git_lfs.cpp
  chaining/hook_file.cpp
  chaining/other_hooks.cpp
  chaining/script_text.cpp
  checked.cpp
  installation.cpp
  needs.cpp
  pre_push.cpp
  publish.cpp
  push_command.cpp
  remote.cpp
  survey.cpp
  untracked_warning.cpp
)
target_include_directories(docex_hooks PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(docex_hooks PUBLIC docex_filter)
