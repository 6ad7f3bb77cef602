add_library(docex_folder STATIC
  changes.cpp
  listing.cpp
  staging.cpp
  update.cpp
  workshop.cpp
)
target_link_libraries(docex_folder PUBLIC docex_io)
