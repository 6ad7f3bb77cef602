# What `cmake --install` and the Debian package hold.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

get_target_property(programs programs MANUALLY_ADDED_DEPENDENCIES)
install(TARGETS ${programs})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

# Each program prints its own manual page and completion.
add_custom_target(manuals ALL)
function(docex_generate program kind name destination)
  set(file ${PROJECT_BINARY_DIR}/${kind}/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${kind})
  add_custom_command(OUTPUT ${file}
    COMMAND ${program} --generate-${kind} > ${file} DEPENDS ${program} VERBATIM)
  target_sources(manuals PRIVATE ${file})
  install(FILES ${file} DESTINATION ${destination})
endfunction()
foreach(program IN LISTS programs)
  docex_generate(${program} manual ${program}.1 ${CMAKE_INSTALL_MANDIR}/man1)
endforeach()
foreach(program docex git-docex)
  docex_generate(${program} completion ${program}
    ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

# The library, as docex::docex. It is position-independent so that a shared library can hold it.
set_target_properties(docex_core PROPERTIES
  EXPORT_NAME docex OUTPUT_NAME docex POSITION_INDEPENDENT_CODE ON)
target_compile_options(docex_core PRIVATE -fno-semantic-interposition)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/docex)
install(TARGETS docex_core EXPORT docex-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY core/include/docex TYPE INCLUDE)
install(EXPORT docex-targets NAMESPACE docex:: DESTINATION ${package_folder})
write_basic_package_version_file(docex-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/docex-config.cmake ${PROJECT_BINARY_DIR}/docex-config-version.cmake
  DESTINATION ${package_folder})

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
set(CPACK_DEBIAN_PACKAGE_DEPENDS "git, libcurl4 (>= 7.85)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, openssh-client")
# Needed only to build against the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libssl-dev, libzstd-dev, pkg-config, zlib1g-dev")
include(CPack)
