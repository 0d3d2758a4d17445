include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

target_compile_features(holistic PUBLIC cxx_std_20)
set_target_properties(holistic PROPERTIES VERSION ${PROJECT_VERSION} INSTALL_RPATH_USE_LINK_PATH ON
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(holistic_program PROPERTIES EXPORT_NAME program INSTALL_RPATH_USE_LINK_PATH ON
                      INSTALL_RPATH "$ORIGIN/${library_from_program}")

install(TARGETS holistic holistic_program EXPORT holisticTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/holistic TYPE INCLUDE)

set(data ${CMAKE_INSTALL_DATADIR}/holistic)
install(DIRECTORY plugin/series/precomputed/ DESTINATION ${data}/closures FILES_MATCHING PATTERN *.yaml)
install(DIRECTORY parameters apps/examples DESTINATION ${data} PATTERN build EXCLUDE)
install(PROGRAMS scripts/slurm_job DESTINATION ${data})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/holistic)
install(FILES README.md ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/holistic)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/holistic)
configure_file(cmake/holisticConfig.cmake.in package/holisticConfig.cmake @ONLY)
write_basic_package_version_file(package/holisticConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT holisticTargets NAMESPACE holistic:: DESTINATION ${package})
install(FILES cmake/deal_ii.cmake ${PROJECT_BINARY_DIR}/package/holisticConfig.cmake
              ${PROJECT_BINARY_DIR}/package/holisticConfigVersion.cmake DESTINATION ${package})
