if(DOCEX_SANITIZE)
  # The tests spend their time in core/, and optimising the rest takes longer than running it.
  add_compile_options(-O0)
endif()

# Each folder is one library or program, and uses only those listed before it.
add_subdirectory(os)
add_subdirectory(io)
add_subdirectory(cli)
add_subdirectory(folder)
add_subdirectory(diff)
add_subdirectory(git)
add_subdirectory(link)
add_subdirectory(remote)
add_subdirectory(lfs)
add_subdirectory(web)
add_subdirectory(tool)
add_subdirectory(filter)
add_subdirectory(${PROJECT_SOURCE_DIR}/hooks ${PROJECT_BINARY_DIR}/hooks)
add_subdirectory(history)
add_subdirectory(git_docex)

get_target_property(programs programs MANUALLY_ADDED_DEPENDENCIES)
install(TARGETS ${programs})

# Each program prints its own manual page and completion.
add_custom_target(manuals ALL)
function(docex_generate program kind name)
  set(file ${PROJECT_BINARY_DIR}/${kind}/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${kind})
  add_custom_command(OUTPUT ${file}
    COMMAND ${program} --generate-${kind} > ${file} DEPENDS ${program} VERBATIM)
  target_sources(manuals PRIVATE ${file})
  foreach(destination IN LISTS ARGN)
    install(FILES ${file} DESTINATION ${destination})
  endforeach()
endfunction()
foreach(program IN LISTS programs)
  docex_generate(${program} manual ${program}.1 ${CMAKE_INSTALL_MANDIR}/man1)
endforeach()
foreach(program docex git-docex)
  docex_generate(${program} completion ${program}
    ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  # Debian's zsh looks in the first below /usr/local, and in the second below /usr.
  docex_generate(${program} zsh-completion _${program}
    ${CMAKE_INSTALL_DATADIR}/zsh/site-functions ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
  docex_generate(${program} fish-completion ${program}.fish
    ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
endforeach()
install(FILES cli/git-docex.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_conf.d)
