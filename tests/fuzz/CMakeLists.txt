add_custom_target(fuzzers)

add_library(docex_fuzz_driver OBJECT driver.cpp summaries.cpp)
target_link_libraries(docex_fuzz_driver PUBLIC docex_io docex_test_support)

# An ordinary build only compiles a target, which keeps it in step with the code that it tests.
function(docex_fuzzer name)
  if(DOCEX_SANITIZE MATCHES fuzzer)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${name} PROPERTIES
      OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzzers)
  else()
    add_library(fuzz_${name} OBJECT ${name}.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE docex_fuzz_driver ${ARGN})
  add_dependencies(fuzzers fuzz_${name})
endfunction()

docex_fuzzer(address docex_link)
docex_fuzzer(codeword)
docex_fuzzer(container)
docex_fuzzer(content_range docex_web)
docex_fuzzer(delivery docex_remote)
docex_fuzzer(exchange)
docex_fuzzer(inside)
docex_fuzzer(levelwise_summary)
docex_fuzzer(link docex_link)
docex_fuzzer(optimal_summary)
docex_fuzzer(pack docex_lfs)
docex_fuzzer(pkt_line docex_git)
docex_fuzzer(published)
docex_fuzzer(stored_blob docex_filter)
docex_fuzzer(summary)
docex_fuzzer(tailored)

if(DOCEX_SANITIZE MATCHES fuzzer)
  # These loops compare nothing that an input could usefully match, and tracing makes them crawl.
  set(arithmetic field.cpp hash.cpp linear.cpp reed_solomon.cpp witness.cpp)
  list(TRANSFORM arithmetic PREPEND ${PROJECT_SOURCE_DIR}/core/paper/)
  set_source_files_properties(${arithmetic} TARGET_DIRECTORY docex_core
    PROPERTIES COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
endif()
