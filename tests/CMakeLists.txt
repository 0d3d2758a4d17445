find_package(Boost REQUIRED COMPONENTS unit_test_framework)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC BOOST_TEST_DYN_LINK)
target_compile_options(test_support PUBLIC -O1)
target_link_libraries(test_support PUBLIC holistic_internal Boost::unit_test_framework)

# Every test reuses this target's precompiled headers, so all need the same flags.
target_compile_options(test_support PUBLIC -fPIC)
holistic_precompile(test_support <boost/test/unit_test.hpp> <mpi.h> <random>)

# The transport settings halve MPI's start-up on one machine; they would cripple a cluster.
set(test_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    PRTE_MCA_hwloc_default_binding_policy=none
    HOLISTIC_SOURCE_DIR=${PROJECT_SOURCE_DIR} HOLISTIC_BUILD_DIR=${PROJECT_BINARY_DIR}
    HOLISTIC_MPIEXEC=${MPIEXEC_EXECUTABLE} XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache
    ASAN_OPTIONS=detect_leaks=0) # MPI leaks.

# What CI also runs with assertions and sanitizers. Between them they pass through every folder's boundary.
set(quick_tests grid_boxes grid_ghosts accuracy_modes grid_halo output_systems output_seal forcing_sources kernels_kernels stepping_steppers
    schemes_baselines schemes_holistic_properties schemes_overlapping simulation_output simulation_restarts
    solvers_sparse_factors solvers_networks forcing_boxes schemes_tensor_factors simulation_boxes rasters_readers rasters_formats rasters_images formulas_series schemes_computed_engine simulation_media
    kernels_line_sums session_public_session)

set(time_limit 240)
if(HOLISTIC_CHECKED)
  set(time_limit 1200)
endif()

# FOLDER/NAME.cc is the test FOLDER_NAME, which the program test_FOLDER runs when it is given NAME. FOLDER/NAME.mpi.cc also
# runs on several ranks: three, or under the sanitizers two.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cc)
list(FILTER test_sources EXCLUDE REGEX "^support/")
add_custom_target(quick_tests)
foreach(source ${test_sources})
  string(REGEX MATCH "^(.*)/([^.]*)" stem ${source})
  set(program test_${CMAKE_MATCH_1})
  set(file ${CMAKE_MATCH_2})
  set(name ${CMAKE_MATCH_1}_${file})
  if(HOLISTIC_CHECKED AND NOT name IN_LIST quick_tests)
    continue()
  endif()
  if(NOT TARGET ${program})
    add_executable(${program})
    target_link_libraries(${program} PRIVATE test_support)
    target_precompile_headers(${program} REUSE_FROM test_support)
    add_dependencies(quick_tests ${program})
  endif()
  target_sources(${program} PRIVATE ${source})

  set(rank_counts 1)
  if(source MATCHES "\\.mpi\\.cc$")
    list(APPEND rank_counts 3)
    if(HOLISTIC_CHECKED)
      set(rank_counts 2)
    endif()
    if(name MATCHES "^(grid|output)_") # It takes eight to cut all three axes.
      list(APPEND rank_counts 8)
    endif()
  endif()
  foreach(ranks ${rank_counts})
    if(ranks EQUAL 1)
      set(run ${name})
      add_test(NAME ${run} COMMAND ${program} ${file})
    else()
      set(run ${name}.${ranks})
      add_test(NAME ${run} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}> ${file})
      set_tests_properties(${run} PROPERTIES PROCESSORS 2)
    endif()
    # Programs that start and end at once would remove each other's folder for MPI.
    set_tests_properties(${run} PROPERTIES TIMEOUT ${time_limit} ENVIRONMENT
                         "${test_environment};OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi/${run}")
  endforeach()
endforeach()
if(HOLISTIC_CHECKED)
  return()
endif()

# Its sixteen ranks take eight times as long beside other work.
set_tests_properties(simulation_scaling PROPERTIES PROCESSORS 2)
target_link_libraries(test_benchmarks PRIVATE benchmark_peers)

# The tutorial's blocks of C++ make one program.
set(tutorial ${PROJECT_SOURCE_DIR}/docs/deal_ii_tutorial.md)
add_custom_command(OUTPUT tutorial_program.cc DEPENDS ${tutorial} VERBATIM
                   COMMAND sed -n -e "/^```cpp/,/^```$/!d" -e "/^```/!w tutorial_program.cc" ${tutorial})
add_executable(tutorial_program ${CMAKE_CURRENT_BINARY_DIR}/tutorial_program.cc)
target_compile_options(tutorial_program PRIVATE -O1)
target_link_libraries(tutorial_program PRIVATE holistic::holistic)
add_dependencies(test_deal_ii tutorial_program)

# These see only the installed headers.
add_executable(released_program_1 released/c19df32/program.cc)
target_compile_options(released_program_1 PRIVATE -O1)
target_link_libraries(released_program_1 PRIVATE holistic::holistic)
add_executable(released_tutorial released/7ce8bad/tutorial.cc)
target_compile_options(released_tutorial PRIVATE -O1)
target_link_libraries(released_tutorial PRIVATE holistic::holistic)
add_library(released_plugin MODULE released/c19df32/plugin.cc)
target_link_libraries(released_plugin PRIVATE holistic::holistic)
add_library(stale_plugin MODULE released/stale/plugin.cc)
set_target_properties(released_plugin stale_plugin PROPERTIES PREFIX "" SUFFIX .so)

# A program's own copy of Eigen may allocate otherwise than ours.
add_test(NAME exports COMMAND sh -c "nm -D --defined-only \"$0\" | awk '/ _ZN8holistic/ { ours++ } / _ZNK?5Eigen/ { eigen++ } END { exit !ours || eigen }'" $<TARGET_FILE:holistic>)

# Debian's own Python has scipy. These seeds are among the quickest of each family.
find_program(PYTHON_PROGRAM python3 HINTS /usr/bin)
execute_process(COMMAND ${PYTHON_PROGRAM} -c "import scipy" RESULT_VARIABLE lacks_scipy ERROR_QUIET)
add_test(NAME accuracy_study COMMAND ${PYTHON_PROGRAM} -B ${PROJECT_SOURCE_DIR}/apps/benchmarks/accuracy_study/study.py
         $<TARGET_FILE:holistic_program> --seeds 0 1 2 3 4 6 8 9 12 14 16 17 18 19 21 22 24 29 30 35)
add_test(NAME recipes COMMAND ${PYTHON_PROGRAM} -B ${CMAKE_CURRENT_SOURCE_DIR}/recipes/check.py $<TARGET_FILE:holistic_program>)
set_tests_properties(accuracy_study recipes PROPERTIES ENVIRONMENT "${test_environment};OPENBLAS_NUM_THREADS=1" PROCESSORS 2
                     TIMEOUT ${time_limit} DISABLED $<BOOL:${lacks_scipy}>)

add_test(NAME package COMMAND ${PROJECT_SOURCE_DIR}/scripts/check_package prefix)
set_tests_properties(package PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 600)
