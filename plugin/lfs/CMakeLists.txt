add_library(docex_lfs STATIC
  agent.cpp
  client.cpp
  lfs_store.cpp
  pointers.cpp
  service.cpp
  setup.cpp
)
target_link_libraries(docex_lfs PUBLIC docex_remote PRIVATE nlohmann_json::nlohmann_json)
