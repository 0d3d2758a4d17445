file(GLOB program_sources CONFIGURE_DEPENDS holistic/*.cc)
if(program_sources)
  add_executable(holistic_program ${program_sources})
  set_target_properties(holistic_program PROPERTIES OUTPUT_NAME holistic
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(holistic_program PRIVATE holistic_internal CLI11::CLI11)
  holistic_warnings(holistic_program)
endif()

# What others would write instead of our schemes, and the problems that they are compared on.
file(GLOB peer_sources CONFIGURE_DEPENDS benchmarks/peers/*.cc)
add_library(benchmark_peers STATIC EXCLUDE_FROM_ALL ${peer_sources})
target_include_directories(benchmark_peers PUBLIC benchmarks)
target_compile_options(benchmark_peers PRIVATE -O3)
target_link_libraries(benchmark_peers PUBLIC holistic_internal)
holistic_warnings(benchmark_peers)

# benchmarks/NAME.cc is the program benchmark_NAME.
file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmarks/*.cc)
find_library(CHOLMOD_LIBRARY cholmod)
find_file(CHOLMOD_HEADER suitesparse/cholmod.h)
if(NOT CHOLMOD_LIBRARY OR NOT CHOLMOD_HEADER)
  list(FILTER benchmark_sources EXCLUDE REGEX "/factorisation.cc$")
endif()
foreach(source ${benchmark_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(benchmark_${name} ${source})
  set_target_properties(benchmark_${name} PROPERTIES EXCLUDE_FROM_ALL $<NOT:$<BOOL:${HOLISTIC_BUILD_TESTS}>>
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(benchmark_${name} PRIVATE benchmark_peers)
  holistic_warnings(benchmark_${name})
endforeach()
if(TARGET benchmark_factorisation)
  target_link_libraries(benchmark_factorisation PRIVATE ${CHOLMOD_LIBRARY})
endif()

# The examples are projects of their own. Building them here too keeps them under the warnings and the linter.
if(HOLISTIC_BUILD_TESTS)
  add_subdirectory(examples/custom_forcing)
  add_subdirectory(examples/drop_in EXCLUDE_FROM_ALL)
  add_subdirectory(examples/composite EXCLUDE_FROM_ALL)
endif()
