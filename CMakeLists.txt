cmake_minimum_required(VERSION 3.25)
project(docex VERSION 1.2.0 LANGUAGES CXX)

option(DOCEX_TESTS "Build the unit tests" OFF)
option(DOCEX_WERROR "Treat compiler warnings as errors" OFF)
option(DOCEX_LINK_CURL "Link libcurl, and do not load it on first use" ${WIN32})
set(DOCEX_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Assertions stay on: each guards against our own bug, and a stop is better than a wrong byte.
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Sources are compiled several at a time, since most of a small file's time goes to its headers.
# So a name that is private to a file must still be unique in its library.
option(CMAKE_UNITY_BUILD "Compile sources in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12 CACHE STRING "Sources in one batch")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Designated initialisers leave fields at their defaults on purpose.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 reports overlaps that cannot happen in std::string's operator+ (GCC bug 105329).
  add_compile_options(-Wno-restrict)
  # It also takes an empty std::optional<std::string> for uninitialised (GCC bug 80635).
  add_compile_options(-Wno-maybe-uninitialized)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    # It notes how releases before 10 passed some arguments.
    add_compile_options(-Wno-psabi)
  endif()
endif()
if(DOCEX_WERROR)
  add_compile_options(-Werror)
endif()
if(LINUX)
  add_link_options(LINKER:--as-needed)
elseif(WIN32)
  add_compile_definitions(NOMINMAX _WIN32_WINNT=0x0A00)
  # As much as other systems give.
  add_link_options(LINKER:--stack,8388608)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # There, GCC spills AVX registers to a stack that it has not aligned (GCC bug 54412).
    add_compile_options(-Wa,-muse-unaligned-vector-move)
  endif()
endif()
if(DOCEX_SANITIZE)
  add_compile_options(-fsanitize=${DOCEX_SANITIZE} -fno-sanitize-recover=all
    -O1 -g1 -fno-omit-frame-pointer)
  # These catch an index past a span or a vector that still lies in valid memory.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${DOCEX_SANITIZE})
endif()

find_package(Threads REQUIRED)
set(docex_fmt fmt::fmt)
if(DOCEX_MADE_LIBRARIES)
  include(.ci/dist/libraries.cmake)
else()
  find_package(CLI11 REQUIRED)
  find_package(CURL 7.85 REQUIRED)
  find_package(EXPAT REQUIRED)
  find_package(fmt REQUIRED)
  # Newer versions give fmt::format through <fmt/core.h> only with this.
  add_compile_definitions(FMT_DEPRECATED_HEAVY_CORE)
  # A compiled fmt fits only the standard library that it was built with.
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES fmt::fmt)
  check_cxx_source_compiles([[#include <fmt/format.h>
    int main() { return fmt::format("{}", 1).empty(); }]] DOCEX_FMT_FITS)
  unset(CMAKE_REQUIRED_LIBRARIES)
  if(NOT DOCEX_FMT_FITS)
    set(docex_fmt fmt::fmt-header-only)
  endif()
  find_package(nlohmann_json REQUIRED)
  find_package(OpenSSL REQUIRED)
  find_package(PNG REQUIRED)
  find_package(ZLIB REQUIRED)
  include(core/dependencies.cmake)
  docex_find_library(libgit2 libgit2 libgit2 libgit2::libgit2package)
  if(DOCEX_TESTS)
    find_package(GTest REQUIRED)
  endif()
endif()

# Internal headers are named from the top of the tree: "plugin/io/input.h".
include_directories(${PROJECT_SOURCE_DIR})

# Every program that users run is a dependency of this target.
add_custom_target(programs)

include(GNUInstallDirs)
add_subdirectory(core)
add_subdirectory(plugin)
if(DOCEX_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

# The Debian package holds all that `cmake --install` does.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/package)
set(CPACK_PACKAGE_CONTACT "The docex maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "document exchange for git and for single files")
set(CPACK_PACKAGE_DESCRIPTION "\
A sender makes a small summary of a new file without seeing the old one, and
anyone with a near version rebuilds the file from it. This package holds the
patch tool, the git filter, the git remote helper and the C++ library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION vcs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# libcurl is loaded at run time, where dpkg-shlibdeps cannot see it.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "git (>= 1:2.34), libcurl4 (>= 7.85)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, openssh-client")
# Needed only to build against the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libssl-dev, libzstd-dev, pkg-config, zlib1g-dev")
include(CPack)
