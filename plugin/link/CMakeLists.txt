add_library(docex_link STATIC
  address.cpp
  connection.cpp
  link.cpp
  receive_files.cpp
  send_files.cpp
  ssh.cpp
  sync.cpp
)
target_link_libraries(docex_link PUBLIC docex_io)
