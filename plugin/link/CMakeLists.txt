add_library(docex_link STATIC
  address.cpp
  batch/receiver.cpp
  batch/sender.cpp
  connection.cpp
  delivery/candidates.cpp
  delivery/messages.cpp
  delivery/receiver.cpp
  delivery/samples.cpp
  delivery/sender.cpp
  link.cpp
  peer_text.cpp
  server.cpp
  ssh.cpp
  sync.cpp
)
target_link_libraries(docex_link PUBLIC docex_io)
