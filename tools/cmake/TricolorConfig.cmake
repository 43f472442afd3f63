# find_package(Tricolor) defines tricolor_instrument, and for JITs Tricolor::pass and
# Tricolor::runtime.
get_filename_component(_tricolor_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set_property(GLOBAL PROPERTY TRICOLOR_PREFIX "${_tricolor_prefix}")
include("${CMAKE_CURRENT_LIST_DIR}/Instrument.cmake")

if(NOT TARGET Tricolor::runtime)
  add_library(Tricolor::runtime SHARED IMPORTED)
  add_library(Tricolor::pass SHARED IMPORTED)
  set_target_properties(Tricolor::runtime PROPERTIES
                        IMPORTED_LOCATION "${_tricolor_prefix}/lib/libtricolor.so")
  set_target_properties(Tricolor::pass PROPERTIES
                        IMPORTED_LOCATION "${_tricolor_prefix}/lib/libtricolor-pass.so")
  set_target_properties(Tricolor::runtime Tricolor::pass PROPERTIES
                        INTERFACE_INCLUDE_DIRECTORIES "${_tricolor_prefix}/include/tricolor")
endif()
unset(_tricolor_prefix)
