# Defines holistic_deal_ii, which is deal.II with MPI, for the build and for the installed package.
# deal_ii_setup_target would add -g and its own warnings, which doubles the build time.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR} ${HOLISTIC_DEAL_II_HINT})
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

function(holistic_import_deal_ii)
  include(${DEAL_II_TARGET_CONFIG})
  set(variant RELEASE)
  if(DEAL_II_TARGET_DEBUG AND (CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT DEAL_II_TARGET_RELEASE))
    set(variant DEBUG)
  endif()
  set(library ${DEAL_II_TARGET_${variant}})
  get_target_property(its_dependencies ${library} INTERFACE_LINK_LIBRARIES)

  add_library(holistic_deal_ii INTERFACE IMPORTED)
  if(DEAL_II_PACKAGE_VERSION VERSION_LESS 9.5)
    set(includes ${DEAL_II_INCLUDE_DIRS})
    set(definitions ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${variant}})
  else()
    set(includes $<TARGET_PROPERTY:${library},INTERFACE_INCLUDE_DIRECTORIES>)
    set(definitions $<TARGET_PROPERTY:${library},INTERFACE_COMPILE_DEFINITIONS>)
  endif()
  target_include_directories(holistic_deal_ii INTERFACE ${includes})
  target_compile_definitions(holistic_deal_ii INTERFACE ${definitions})

  # deal.II's headers must see the instruction set that it was built for, as with -march=native. In libholistic
  # only the files that include them get it.
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${variant}}")
  list(FILTER flags INCLUDE REGEX "^-(m[a-z]|x[A-Z]|xhost)")
  set(HOLISTIC_DEAL_II_MACHINE_FLAGS ${flags} PARENT_SCOPE)
  set(is_library "$<STREQUAL:$<TARGET_PROPERTY:NAME>,holistic>")
  target_compile_options(holistic_deal_ii INTERFACE "$<$<NOT:${is_library}>:${flags}>")

  # A process that loads both deal.II's debug and release library crashes. So neither libholistic nor a plugin
  # names one: they take that of the program, which must keep it even if it calls nothing there itself.
  set(is_guest "$<OR:${is_library},$<STREQUAL:$<TARGET_PROPERTY:TYPE>,MODULE_LIBRARY>>")
  get_target_property(file ${library} LOCATION)
  target_link_libraries(holistic_deal_ii INTERFACE
                        "$<$<NOT:${is_guest}>:-Wl,--push-state,--no-as-needed,${file},--pop-state>"
                        "$<$<NOT:${is_guest}>:${library}>" ${its_dependencies} MPI::MPI_CXX)
endfunction()

if(NOT TARGET holistic_deal_ii)
  holistic_import_deal_ii()
endif()
