add_library(docex_io STATIC
  descriptor.cpp
  directory.cpp
  input.cpp
  output.cpp
  process.cpp
  pump.cpp
  sharing.cpp
  spool.cpp
  stamp.cpp
  stream.cpp
  temporary_name.cpp
  write_ahead.cpp
)
target_link_libraries(docex_io PUBLIC docex_core fmt::fmt Threads::Threads)
