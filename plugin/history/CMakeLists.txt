add_library(docex_history STATIC
  ref_moves.cpp
  rewriter.cpp
  seal.cpp
)
target_link_libraries(docex_history PUBLIC docex_hooks)
