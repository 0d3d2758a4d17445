cmake_minimum_required(VERSION 3.21)
project(custom_forcing LANGUAGES CXX C)

if(NOT TARGET holistic::holistic)
  find_package(holistic REQUIRED)
endif()

add_library(custom_forcing MODULE custom_forcing.cc)
set_target_properties(custom_forcing PROPERTIES PREFIX "" SUFFIX .so)
target_compile_features(custom_forcing PRIVATE cxx_std_20)
target_link_libraries(custom_forcing PRIVATE holistic::holistic)

# The parameter file names the library relative to itself.
configure_file(custom_forcing.yaml custom_forcing.yaml COPYONLY)
