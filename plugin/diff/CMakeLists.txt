add_library(docex_diff STATIC
  archives.cpp
  compare.cpp
  line_diff.cpp
  office/documents.cpp
  office/formulas.cpp
  office/paragraphs.cpp
  office/sheets.cpp
  office/xml.cpp
  page.cpp
  picture.cpp
  show.cpp
  unpacker.cpp
)
target_link_libraries(docex_diff
  PUBLIC docex_cli docex_folder PRIVATE EXPAT::EXPAT PNG::PNG ZLIB::ZLIB)
