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
  error_relay.cpp
  greeting.cpp
  link.cpp
  peer_text.cpp
  ssh.cpp
  sync/client.cpp
  sync/service.cpp
  sync/transfer.cpp
)
target_link_libraries(docex_link PUBLIC docex_io)
