# tricolor_instrument(<target> [OPTIONS <name>=<value>...])
#
# Compiles and links <target> with tricolor-cc and tricolor-c++, whichever compilers the project has
# chosen. A launcher that the target already has, such as ccache, then launches those.
function(tricolor_instrument target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" OPTIONS)
  if(given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "tricolor_instrument: unexpected '${given_UNPARSED_ARGUMENTS}'; write "
                        "tricolor_instrument(<target> [OPTIONS <name>=<value>...])")
  endif()
  if(CMAKE_VERSION VERSION_LESS 3.21) # for linker launchers
    message(FATAL_ERROR "tricolor_instrument needs CMake 3.21, not ${CMAKE_VERSION}")
  endif()
  get_property(prefix GLOBAL PROPERTY TRICOLOR_PREFIX)

  set(driver_C "${prefix}/bin/tricolor-cc")
  set(driver_CXX "${prefix}/bin/tricolor-c++")
  foreach(language IN ITEMS C CXX)
    if(CMAKE_CROSSCOMPILING)
      list(APPEND driver_${language} "--target=${CMAKE_SYSTEM_PROCESSOR}-linux-gnu")
    endif()
    foreach(step IN ITEMS COMPILER LINKER)
      get_property(launcher TARGET ${target} PROPERTY ${language}_${step}_LAUNCHER)
      set_property(TARGET ${target} PROPERTY ${language}_${step}_LAUNCHER
                   "${prefix}/lib/tricolor/launch" ${launcher} ${driver_${language}} --)
    endforeach()
  endforeach()

  foreach(option IN LISTS given_OPTIONS)
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:--tri-${option}>")
    target_link_options(${target} PRIVATE "--tri-${option}")
  endforeach()
  # tricolor-cc needs no telling, but editors read compile_commands.json.
  target_include_directories(${target} SYSTEM PRIVATE "${prefix}/include/tricolor")
  if(TARGET tricolor-cc)
    add_dependencies(${target} tricolor-cc tricolor-c++ tricolor-runtime)
  endif()
endfunction()
