# Defines holistic_deal_ii, the HOLISTIC_DEAL_II_BUILD variant of deal.II with MPI, for the build and for the
# installed package. deal_ii_setup_target would add -g and its own warnings, which doubles the build time.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR} ${HOLISTIC_DEAL_II_HINT})
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

if(NOT DEAL_II_TARGET_${HOLISTIC_DEAL_II_BUILD})
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has no ${HOLISTIC_DEAL_II_BUILD} library.")
endif()

if(NOT TARGET holistic_deal_ii)
  include(${DEAL_II_TARGET_CONFIG})
  add_library(holistic_deal_ii INTERFACE IMPORTED)
  target_include_directories(holistic_deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(holistic_deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS}
                             ${DEAL_II_USER_DEFINITIONS_${HOLISTIC_DEAL_II_BUILD}})
  target_link_libraries(holistic_deal_ii INTERFACE ${DEAL_II_TARGET_${HOLISTIC_DEAL_II_BUILD}} MPI::MPI_CXX)
endif()
