cmake_minimum_required(VERSION 3.21)
project(Tricolor VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "An LLVM pass that inserts GC barriers, and the collector they serve")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(TRICOLOR_RUNTIME_ONLY "Build only the runtime, which needs no LLVM" ${CMAKE_CROSSCOMPILING})
option(TRICOLOR_WERROR "Treat warnings as errors" ${top_level})

include(tools/cmake/Settings.cmake)
include(tools/cmake/Runtime.cmake)
if(NOT TRICOLOR_RUNTIME_ONLY)
  enable_language(CXX)
  include(tools/cmake/Pass.cmake)
  include(tools/cmake/Tools.cmake)
  include(tools/cmake/Package.cmake)
  if(top_level)
    include(tools/cmake/Testing.cmake)
  endif()
endif()
