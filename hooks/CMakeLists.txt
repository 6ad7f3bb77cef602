file(READ pre-push DOCEX_HOOK_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pre-push)
configure_file(script.h.in script.h @ONLY)

add_library(docex_hooks STATIC
  advice.cpp
  install/forwarders.cpp
  install/git_lfs.cpp
  install/hook_file.cpp
  install/installation.cpp
  install/other_hooks.cpp
  install/own_program.cpp
  install/script_text.cpp
  pre_push.cpp
  publish/base_push.cpp
  publish/branch_guard.cpp
  publish/publish.cpp
  push_command.cpp
  remote.cpp
  survey/history_notes.cpp
  survey/push_survey.cpp
  survey/rule.cpp
  survey/survey.cpp
)
target_include_directories(docex_hooks PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(docex_hooks PUBLIC docex_filter)
