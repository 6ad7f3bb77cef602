add_library(docex_core STATIC
  base/compression.cpp
  base/digest.cpp
  base/digest_pipe.cpp
  base/large_buffer.cpp
  base/machine.cpp
  base/wire.cpp
  fast/code/add_pieces.cpp
  fast/code/parity_code.cpp
  fast/code/recovery.cpp
  fast/code/solver.cpp
  fast/code/table.cpp
  fast/engine.cpp
  fast/hash/fingerprint.cpp
  fast/hash/kernel_avx2.cpp
  fast/hash/kernel_avx512.cpp
  fast/hash/kernel_neon.cpp
  fast/hash/kernels.cpp
  fast/ladder/compressed_copy.cpp
  fast/ladder/descent.cpp
  fast/ladder/fetcher.cpp
  fast/ladder/ladder.cpp
  fast/ladder/publish.cpp
  fast/ladder/pull.cpp
  fast/literals/assembler.cpp
  fast/literals/literals.cpp
  fast/live/messages.cpp
  fast/live/receiver.cpp
  fast/live/sender.cpp
  fast/live/strategy.cpp
  fast/match/gap_scan.cpp
  fast/match/matching.cpp
  fast/match/probe.cpp
  fast/match/scan.cpp
  fast/match/scan_memo.cpp
  fast/match/search.cpp
  fast/match/targets.cpp
  fast/tables/codec.cpp
  fast/tables/fitting.cpp
  fast/tables/outline.cpp
  fast/tables/payload.cpp
  fast/tables/planner.cpp
  fast/tables/rehearsal.cpp
  fast/tables/sizing.cpp
  folder/fields.cpp
  folder/roll.cpp
  folder/roster.cpp
  folder/stream.cpp
  folder/summary.cpp
  format/envelope.cpp
  format/errors.cpp
  inside/chain.cpp
  inside/containers/ascii85.cpp
  inside/containers/offsets.cpp
  inside/containers/png.cpp
  inside/containers/signatures.cpp
  inside/deflate/corrections.cpp
  inside/deflate/header.cpp
  inside/deflate/model_choice.cpp
  inside/deflate/predictor.cpp
  inside/deflate/reader.cpp
  inside/encoder.cpp
  inside/expansion.cpp
  inside/live/messages.cpp
  inside/live/receiver.cpp
  inside/live/sender.cpp
  inside/payload.cpp
  inside/recipe.cpp
  inside/restore.cpp
  inside/segments.cpp
  paper/colouring.cpp
  paper/field.cpp
  paper/forest.cpp
  paper/hash.cpp
  paper/insdel.cpp
  paper/levelwise.cpp
  paper/linear.cpp
  paper/matching.cpp
  paper/optimal.cpp
  paper/packets.cpp
  paper/payload.cpp
  paper/reed_solomon.cpp
  paper/seed_search.cpp
  paper/witness.cpp
  summary/choice.cpp
  summary/schemes.cpp
  summary/summary.cpp
  tailored/decoder.cpp
  tailored/encoder.cpp
  tailored/model/model.cpp
  tailored/parts.cpp
  tailored/payload.cpp
  tailored/view.cpp
)
# The kernels are twins, name for name, and Windows' headers define common words as macros.
set_source_files_properties(base/machine.cpp fast/hash/kernel_avx2.cpp fast/hash/kernel_avx512.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(docex_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(docex_core PUBLIC cxx_std_20)
target_link_libraries(docex_core
  PRIVATE ${docex_fmt} OpenSSL::Crypto docex::zstd Threads::Threads ZLIB::ZLIB)

# The library, as docex::docex. It is position-independent so that a shared library can hold it.
set_target_properties(docex_core PROPERTIES
  EXPORT_NAME docex OUTPUT_NAME docex POSITION_INDEPENDENT_CODE ON)
if(LINUX)
  target_compile_options(docex_core PRIVATE -fno-semantic-interposition)
endif()
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/docex)
install(TARGETS docex_core EXPORT docex-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/docex TYPE INCLUDE)
install(EXPORT docex-targets NAMESPACE docex:: DESTINATION ${package_folder})
write_basic_package_version_file(docex-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES docex-config.cmake dependencies.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/docex-config-version.cmake
  DESTINATION ${package_folder})
