# Each folder is one library or program, and uses only those listed before it.
add_subdirectory(io)
add_subdirectory(cli)
add_subdirectory(git)
add_subdirectory(link)
add_subdirectory(tool)
add_subdirectory(filter)
add_subdirectory(${PROJECT_SOURCE_DIR}/hooks ${PROJECT_BINARY_DIR}/hooks)
add_subdirectory(git_docex)
