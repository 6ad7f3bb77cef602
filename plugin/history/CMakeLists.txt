add_library(docex_history STATIC
  advice.cpp
  backup.cpp
  obstacles.cpp
  other_gits.cpp
  ref_moves.cpp
  refs.cpp
  rewriter.cpp
  seal.cpp
  signing.cpp
  work_tree.cpp
)
target_link_libraries(docex_history PUBLIC docex_filter)
