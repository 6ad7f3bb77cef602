add_library(docex_test_support STATIC support/changes.cpp support/containers.cpp support/samples.cpp)
target_link_libraries(docex_test_support PUBLIC docex_core ${docex_fmt} ZLIB::ZLIB)

add_subdirectory(fuzz)

add_custom_target(unit_tests)
# The tests of code that starts threads.
add_custom_target(threaded_tests)
add_dependencies(threaded_tests fast_test inside_test remote_test tailored_test)

# `./dev test` runs every build/tests/*_test.
function(docex_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE docex_test_support GTest::gtest_main ${arg_LIBRARIES})
  # GoogleTest's macros take several times as long to compile with more.
  if(DOCEX_SANITIZE)
    target_compile_options(${name} PRIVATE -O0)
  else()
    target_compile_options(${name} PRIVATE -O1)
  endif()
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1 --gtest_filter=-Slow*)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_dependencies(unit_tests ${name})
endfunction()

docex_test(fast_test SOURCES
  unit/fast/code_test.cpp
  unit/fast/exchange_test.cpp
  unit/fast/hash_test.cpp
  unit/fast/published_test.cpp
  unit/fast/scan_memo_test.cpp
  unit/fast/sizes_test.cpp
  unit/fast/summary_test.cpp
)
set_source_files_properties(unit/fast/sizes_test.cpp PROPERTIES
  COMPILE_DEFINITIONS DOCEX_SIZES_FILE="${CMAKE_CURRENT_SOURCE_DIR}/unit/fast/sizes.txt")

docex_test(inside_test SOURCES
  unit/inside/deflate_test.cpp
  unit/inside/expansion_test.cpp
  unit/inside/golden_test.cpp
  unit/inside/summary_test.cpp
)
set_source_files_properties(unit/inside/golden_test.cpp PROPERTIES
  COMPILE_DEFINITIONS DOCEX_INSIDE_GOLDENS="${CMAKE_CURRENT_SOURCE_DIR}/golden/inside")

docex_test(tailored_test SOURCES
  unit/tailored/model_test.cpp
  unit/tailored/summary_test.cpp
)

docex_test(paper_test SOURCES
  unit/paper/deterministic_test.cpp
  unit/paper/insdel_test.cpp
  unit/paper/optimal_test.cpp
  unit/paper/parts_test.cpp
  unit/paper/schemes_test.cpp
)

docex_test(format_test LIBRARIES docex_io SOURCES
  unit/folder/folder_test.cpp
  unit/format/damage_test.cpp
  unit/format/golden_test.cpp
  unit/format/wire_test.cpp
)
set_source_files_properties(unit/format/golden_test.cpp PROPERTIES
  COMPILE_DEFINITIONS DOCEX_GOLDEN_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/golden")

docex_test(io_test LIBRARIES docex_io SOURCES
  unit/io/os_test.cpp
  unit/io/output_test.cpp
)
if(WIN32)
  add_executable(windows-helper cross/windows_helper.cpp)
  target_link_libraries(windows-helper PRIVATE docex_io)
  set_target_properties(windows-helper PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()

docex_test(filter_test LIBRARIES docex_hooks SOURCES
  unit/filter/base_choice_test.cpp
  unit/filter/golden_test.cpp
  unit/filter/push_command_test.cpp
  unit/filter/rule_test.cpp
  unit/filter/stored_blob_test.cpp
)
set_source_files_properties(unit/filter/golden_test.cpp PROPERTIES
  COMPILE_DEFINITIONS DOCEX_FILTER_GOLDENS="${CMAKE_CURRENT_SOURCE_DIR}/golden/filter")

docex_test(remote_test LIBRARIES docex_remote SOURCES
  unit/link/address_test.cpp
  unit/link/delivery_test.cpp
  unit/link/link_test.cpp
  unit/remote/git_delta_test.cpp
  unit/remote/pack_test.cpp
)
