add_library(docex_core STATIC
  base/compression.cpp
  base/digest.cpp
  base/wire.cpp
  paper/codec.cpp
  paper/colouring.cpp
  paper/field.cpp
  paper/forest.cpp
  paper/hash.cpp
  paper/insdel.cpp
  paper/levels.cpp
  paper/levelwise.cpp
  paper/linear.cpp
  paper/matching.cpp
  paper/optimal.cpp
  paper/packets.cpp
  paper/payload.cpp
  paper/reed_solomon.cpp
  paper/seed_search.cpp
  paper/witness.cpp
  summary/envelope.cpp
  summary/exchange.cpp
  summary/schemes.cpp
  summary/summary.cpp
)
target_include_directories(docex_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(docex_core PUBLIC cxx_std_20)
target_link_libraries(docex_core
  PRIVATE fmt::fmt OpenSSL::Crypto PkgConfig::zstd Threads::Threads ZLIB::ZLIB)
