# Sets `plain` and `simd` to the sources under the given folders.
function(collect_sources plain simd)
  list(TRANSFORM ARGN APPEND /*.cc OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE all CONFIGURE_DEPENDS ${patterns})
  set(vectorised ${all})
  list(FILTER vectorised INCLUDE REGEX "\\.simd\\.cc$")
  list(FILTER all EXCLUDE REGEX "\\.simd\\.cc$")
  set(${plain} ${all} PARENT_SCOPE)
  set(${simd} ${vectorised} PARENT_SCOPE)
endfunction()

# The core needs neither deal.II nor MPI, so the kernel generator can run during the build.
collect_sources(core_sources core_simd_sources support formulas kernels series/algebra series/closure series/derivation
                series/lowering)
add_library(holistic_core OBJECT ${core_sources})
target_include_directories(holistic_core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_include_directories(holistic_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(holistic_core PUBLIC fmt::fmt yaml-cpp::yaml-cpp Eigen3::Eigen Boost::headers ICU::uc
                      Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(holistic_core PRIVATE HOLISTIC_VERSION="${PROJECT_VERSION}")
holistic_warnings(holistic_core)
holistic_precompile(holistic_core)
holistic_join_folders(holistic_core)
# The grammar's rules have the names of common functions, and the others call what the generator must do without.
set_source_files_properties(formulas/expression_parser.cc kernels/kernel.cc kernels/pointwise.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# From an archive the generator takes only what it calls, and so not the kernels that it has yet to write.
add_library(holistic_core_archive STATIC $<TARGET_OBJECTS:holistic_core>)
target_link_libraries(holistic_core_archive INTERFACE holistic_core)
add_executable(generate_kernels series/precomputed/generate_kernels.cc)
target_link_libraries(generate_kernels PRIVATE holistic_core_archive)
holistic_warnings(generate_kernels)

file(GLOB closures CONFIGURE_DEPENDS series/precomputed/*.yaml)
set(generated_kernels ${CMAKE_CURRENT_BINARY_DIR}/generated_kernels.cc)
add_custom_command(OUTPUT ${generated_kernels} COMMAND generate_kernels ${generated_kernels} ${closures}
                   DEPENDS generate_kernels ${closures} COMMENT "Generating kernels from the closure files")
add_custom_target(holistic_generated_kernels DEPENDS ${generated_kernels})

collect_sources(sources simd_sources .)
list(TRANSFORM sources REPLACE "/\\./" /)
list(TRANSFORM simd_sources REPLACE "/\\./" /)
list(REMOVE_ITEM sources ${core_sources} ${CMAKE_CURRENT_SOURCE_DIR}/series/precomputed/generate_kernels.cc)
add_library(holistic SHARED ${sources})
add_library(holistic::holistic ALIAS holistic)
target_include_directories(holistic PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)


target_link_libraries(holistic PUBLIC holistic_deal_ii
                      PRIVATE holistic_core nlohmann_json::nlohmann_json Boost::filesystem PNG::PNG TIFF::TIFF
                              ${HYPRE_LIBRARY} ${MUMPS_LIBRARY})
target_include_directories(holistic SYSTEM PRIVATE ${HYPRE_HEADERS} ${MUMPS_HEADERS})
target_link_options(holistic PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(holistic PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
if(HOLISTIC_WITH_FFTW)
  target_compile_definitions(holistic PRIVATE HOLISTIC_WITH_FFTW)
  target_include_directories(holistic SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
  target_link_libraries(holistic PRIVATE ${FFTW_LIBRARY})
endif()
if(HOLISTIC_DEAL_II_MACHINE_FLAGS)
  # Eigen must allocate alike in the files that get those flags and in the rest.
  target_compile_definitions(holistic_core PUBLIC EIGEN_MAX_ALIGN_BYTES=64)
  foreach(source ${sources})
    file(STRINGS ${source} deal_ii_includes REGEX "^#include .*deal[._](II|ii)")
    if(deal_ii_includes OR source MATCHES "/frontends/deal_ii/")
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${HOLISTIC_DEAL_II_MACHINE_FLAGS}"
                                  SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endforeach()
endif()
holistic_warnings(holistic)
holistic_precompile(holistic <mpi.h>)
holistic_join_folders(holistic)
holistic_simd_sources(holistic ${simd_sources} ${generated_kernels})
foreach(isa scalar baseline avx2 avx512)
  add_dependencies(holistic_${isa} holistic_generated_kernels)
endforeach()

# For our own programs and tests, which also see the headers under plugin/.
add_library(holistic_internal INTERFACE)
target_include_directories(holistic_internal INTERFACE .)
target_compile_definitions(holistic_internal INTERFACE $<$<BOOL:${HOLISTIC_WITH_FFTW}>:HOLISTIC_WITH_FFTW>)
target_link_libraries(holistic_internal INTERFACE holistic fmt::fmt yaml-cpp::yaml-cpp Eigen3::Eigen
                      nlohmann_json::nlohmann_json)
