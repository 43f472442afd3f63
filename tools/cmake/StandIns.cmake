# The libraries that -lgc, -lgccpp, -lgctba and -ltricolor find under tricolor-cc. The driver links
# the runtime by itself, so two of them are empty.

if(CMAKE_CROSSCOMPILING)
  set(stand_ins "${runtime_folder}/libgc")
else()
  set(stand_ins lib/tricolor/libgc)
endif()

function(tricolor_add_stand_in name)
  list(TRANSFORM ARGN PREPEND tools/cc/stand-ins/)
  set(target tricolor-stand-in-${name})
  add_library(${target} STATIC ${ARGN})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name})
  target_include_directories(${target} PRIVATE runtime/include)
  target_compile_definitions(${target} PRIVATE TRICOLOR_NO_PASS=)
  target_compile_options(${target} PRIVATE -fexceptions)
  tricolor_place(${target} "${stand_ins}")
  add_dependencies(tricolor-runtime ${target})
endfunction()

tricolor_add_stand_in(gc nothing.c)
tricolor_add_stand_in(tricolor nothing.c)
tricolor_add_stand_in(gccpp new.c bad_alloc.c)
tricolor_add_stand_in(gctba bad_alloc.c)
