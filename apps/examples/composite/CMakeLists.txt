cmake_minimum_required(VERSION 3.21)
project(composite LANGUAGES CXX C)

# It times itself, so it is optimised unless you ask otherwise.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(NOT TARGET holistic::holistic)
  find_package(holistic REQUIRED)
endif()

add_executable(composite composite.cc)
target_link_libraries(composite PRIVATE holistic::holistic)
