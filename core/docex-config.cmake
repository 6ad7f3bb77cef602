# find_package(docex) gives the target docex::docex. It is a static library, so whoever links it
# needs the libraries that it uses.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(OpenSSL)
find_dependency(PkgConfig)
find_dependency(Threads)
find_dependency(ZLIB)
pkg_check_modules(zstd QUIET IMPORTED_TARGET libzstd)
if(NOT zstd_FOUND)
  set(docex_FOUND FALSE)
  set(docex_NOT_FOUND_MESSAGE "docex needs the development files of zstd (Debian: libzstd-dev)")
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/docex-targets.cmake")
