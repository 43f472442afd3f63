# A project that knows only Boehm's collector, and looks for it in the two usual ways.
cmake_minimum_required(VERSION 3.21)
project(Lists C)

find_library(GC_LIBRARY gc REQUIRED)
find_path(GC_HEADERS gc.h PATH_SUFFIXES gc REQUIRED)
add_executable(found main.c list.c)
target_include_directories(found PRIVATE "${GC_HEADERS}")
target_link_libraries(found PRIVATE "${GC_LIBRARY}")

find_package(PkgConfig REQUIRED)
pkg_check_modules(GC REQUIRED IMPORTED_TARGET bdw-gc>=7.2)
add_executable(configured main.c list.c)
target_link_libraries(configured PRIVATE PkgConfig::GC)
