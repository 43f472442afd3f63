# A user's project. It finds an installed Tricolor or, given REPOSITORY, fetches one.
cmake_minimum_required(VERSION 3.21)
project(Lists C CXX)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(Tricolor GIT_REPOSITORY "${REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(Tricolor)
else()
  find_package(Tricolor 0.1 REQUIRED)
endif()

add_library(list SHARED list.c)
add_executable(lists main.c)
target_link_libraries(lists PRIVATE list)
tricolor_instrument(list OPTIONS barrier=dijkstra elide=off)
tricolor_instrument(lists OPTIONS barrier=dijkstra)

add_executable(new new.cpp)
target_link_libraries(new PRIVATE gccpp)
tricolor_instrument(new)

add_executable(host host.c)
target_link_libraries(host PRIVATE Tricolor::pass Tricolor::runtime)
