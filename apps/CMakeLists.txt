file(GLOB program_sources CONFIGURE_DEPENDS holistic/*.cc)
if(program_sources)
  add_executable(holistic_program ${program_sources})
  set_target_properties(holistic_program PROPERTIES OUTPUT_NAME holistic
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(holistic_program PRIVATE holistic_internal CLI11::CLI11)
  holistic_warnings(holistic_program)
endif()

# benchmarks/NAME.cc is the program benchmark_NAME.
file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmarks/*.cc)
foreach(source ${benchmark_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(benchmark_${name} ${source})
  set_target_properties(benchmark_${name} PROPERTIES EXCLUDE_FROM_ALL $<NOT:$<BOOL:${HOLISTIC_BUILD_TESTS}>>
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(benchmark_${name} PRIVATE holistic_internal)
  holistic_warnings(benchmark_${name})
endforeach()

# The examples are projects of their own. Building them here too keeps them under the warnings and the linter.
if(HOLISTIC_BUILD_TESTS)
  add_subdirectory(examples/custom_forcing)
endif()
