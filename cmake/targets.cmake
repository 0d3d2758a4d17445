# The warnings that the library and the programs are held to.
function(holistic_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion $<$<BOOL:${HOLISTIC_WERROR}>:-Werror>)
endfunction()

# Parses the common standard headers, and those given, once for all of `target`'s files.
function(holistic_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <filesystem> <functional> <map> <memory>
                            <numeric> <optional> <set> <span> <string> <vector> <fmt/format.h> ${ARGN})
endfunction()

# Compiles each folder's files of `target` as one, since most of their time goes to the headers that they share.
# So names in unnamed namespaces must differ within a folder.
function(holistic_join_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HOLISTIC_JOIN_FOLDERS} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder OUTPUT_VARIABLE group)
    string(REPLACE / _ group ${group})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Compiles the sources into `target` once for each instruction set of plugin/kernels/isa.h.
function(holistic_simd_sources target)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set(flags_avx2 -mavx2 -mfma)
    set(flags_avx512 -mavx512f -mavx512dq -mfma)
  endif()
  set(isas scalar baseline avx2 avx512)
  set(lane_counts 1 2 4 8)
  foreach(isa lanes IN ZIP_LISTS isas lane_counts)
    set(objects ${target}_${isa})
    add_library(${objects} OBJECT ${ARGN})
    target_include_directories(${objects} PRIVATE ${holistic_SOURCE_DIR}/plugin ${holistic_SOURCE_DIR}/include)
    target_compile_definitions(${objects} PRIVATE HOLISTIC_ISA=${isa} HOLISTIC_LANES=${lanes})
    # Unless functions start on a cache line, a kernel's speed changes by a seventh with what is linked before it.
    target_compile_options(${objects} PRIVATE -O2 -ffp-contract=fast -fno-tree-vectorize -falign-functions=64
                           ${flags_${isa}})
    holistic_warnings(${objects})
    # One entry in the compilation database is enough, or clang-tidy would check each file four times.
    if(NOT isa STREQUAL "avx2")
      set_target_properties(${objects} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    endif()
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()
endfunction()
