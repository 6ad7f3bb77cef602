add_library(docex_git STATIC
  command.cpp
  object_reader.cpp
  pkt_line.cpp
)
target_link_libraries(docex_git PUBLIC docex_io)
