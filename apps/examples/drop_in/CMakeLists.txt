cmake_minimum_required(VERSION 3.21)
project(drop_in LANGUAGES CXX C)

if(NOT TARGET holistic::holistic)
  find_package(holistic REQUIRED)
endif()

add_executable(drop_in drop_in.cc)
target_link_libraries(drop_in PRIVATE holistic::holistic)
