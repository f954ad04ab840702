# What `cmake --install` puts in place: the engine with its CMake package, and the program with its manual.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/lcsk)
install(TARGETS lcsk_engine EXPORT lcskTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY engine/include/lcsk TYPE INCLUDE)
install(EXPORT lcskTargets NAMESPACE lcsk:: DESTINATION ${package_folder})
configure_package_config_file(cmake/lcskConfig.cmake.in cmake/lcskConfig.cmake INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(cmake/lcskConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/cmake/lcskConfig.cmake ${PROJECT_BINARY_DIR}/cmake/lcskConfigVersion.cmake
  DESTINATION ${package_folder})

if(NOT LCSK_PROGRAMS)
  return()
endif()

install(TARGETS lcsk)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs configs TYPE DOC)

# The program prints its own man page and completion script, so a cross build has neither.
if(NOT CMAKE_CROSSCOMPILING)
  set(generated ${PROJECT_BINARY_DIR}/generated)
  add_custom_command(OUTPUT ${generated}/lcsk.1 ${generated}/lcsk.bash
    COMMAND ${CMAKE_COMMAND} -E make_directory ${generated}
    COMMAND lcsk help --man > ${generated}/lcsk.1
    COMMAND lcsk help --bash-completion > ${generated}/lcsk.bash
    DEPENDS lcsk)
  add_custom_target(lcsk_manual ALL DEPENDS ${generated}/lcsk.1 ${generated}/lcsk.bash)
  set(programs lcsk)
  if(TARGET lcsk-mpi)
    list(APPEND programs lcsk-mpi)
  endif()
  foreach(program ${programs})
    install(FILES ${generated}/lcsk.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 RENAME ${program}.1)
    install(FILES ${generated}/lcsk.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
      RENAME ${program})
  endforeach()
endif()
