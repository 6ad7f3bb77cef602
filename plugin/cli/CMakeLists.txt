add_library(docex_cli STATIC
  command.cpp
  completion.cpp
  manual.cpp
  parser.cpp
  program.cpp
  progress_bar.cpp
  units.cpp
)
target_link_libraries(docex_cli PUBLIC docex_io PRIVATE CLI11::CLI11)
set_source_files_properties(program.cpp PROPERTIES
  COMPILE_DEFINITIONS DOCEX_VERSION="${PROJECT_VERSION}")
