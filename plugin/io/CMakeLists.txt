add_library(docex_io STATIC
  directory.cpp
  input.cpp
  link_meter.cpp
  output.cpp
  pump.cpp
  sharing.cpp
  spool.cpp
  stream.cpp
  temporary_name.cpp
  text.cpp
  write_ahead.cpp
)
target_link_libraries(docex_io PUBLIC docex_os)
