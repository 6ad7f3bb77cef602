add_library(docex_link STATIC
  accept_files.cpp
  address.cpp
  candidates.cpp
  connection.cpp
  link.cpp
  offer.cpp
  offer_files.cpp
  receive_files.cpp
  samples.cpp
  send_files.cpp
  ssh.cpp
  sync.cpp
)
target_link_libraries(docex_link PUBLIC docex_io)
