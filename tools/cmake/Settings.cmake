# What every target shares. The build tree mirrors the install tree, and tricolor-cc finds all of it
# relative to itself, so the layout is fixed: bin, lib, lib/tricolor, include/tricolor.

if(top_level)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "The kind of build" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

add_compile_definitions(_GNU_SOURCE)
# A project that includes this one may have chosen no build type; its collector should still be fast.
add_compile_options(-Wall -Wextra "$<$<BOOL:${TRICOLOR_WERROR}>:-Werror>" "$<$<CONFIG:>:-O2>")

# Builds `target` into `folder` of the build tree, and installs it in the same place. The generator
# expression stops multi-configuration generators from adding a folder of their own.
function(tricolor_place target folder)
  set(place "$<1:${PROJECT_BINARY_DIR}/${folder}>")
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${place}"
                        LIBRARY_OUTPUT_DIRECTORY "${place}" ARCHIVE_OUTPUT_DIRECTORY "${place}")
  install(TARGETS ${target} DESTINATION "${folder}")
endfunction()

# The same for a file that needs no building, with its path `to` below the prefix.
function(tricolor_place_file from to)
  get_filename_component(folder "${to}" DIRECTORY)
  get_filename_component(name "${to}" NAME)
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/${folder}")
  file(CREATE_LINK "${from}" "${PROJECT_BINARY_DIR}/${to}" SYMBOLIC)
  if("PROGRAM" IN_LIST ARGN)
    install(PROGRAMS "${from}" DESTINATION "${folder}" RENAME "${name}")
  else()
    install(FILES "${from}" DESTINATION "${folder}" RENAME "${name}")
  endif()
endfunction()

# Headers get a folder of their own, because <gc.h> must not replace Boehm's for other programs.
function(tricolor_place_headers folder)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE "${folder}" "${folder}/*.h")
  foreach(header IN LISTS headers)
    tricolor_place_file("${folder}/${header}" "include/tricolor/${header}")
  endforeach()
endfunction()
