# find_package(docex) gives the target docex::docex. It is a static library, so whoever links it
# needs the libraries that it uses.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(OpenSSL)
find_dependency(Threads)
find_dependency(ZLIB)
include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/docex-targets.cmake")
