add_library(docex_lfs STATIC
  agent.cpp
  client.cpp
  pointers.cpp
  service.cpp
  setup.cpp
  store.cpp
)
target_link_libraries(docex_lfs PUBLIC docex_remote PRIVATE nlohmann_json::nlohmann_json)
