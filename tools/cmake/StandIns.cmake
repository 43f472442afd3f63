# The libraries that -lgc, -lgccpp, -lgctba and -ltricolor find under tricolor-cc. The driver links
# the runtime by itself, so two of them are empty.

if(CMAKE_CROSSCOMPILING)
  set(stand_ins "${runtime_folder}/libgc")
else()
  set(stand_ins lib/tricolor/libgc)
endif()

function(tricolor_add_stand_in name kind)
  list(TRANSFORM ARGN PREPEND tools/cc/stand-ins/)
  set(target tricolor-stand-in-${name})
  add_library(${target} ${kind} ${ARGN})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name})
  target_include_directories(${target} PRIVATE runtime runtime/include)
  target_compile_definitions(${target} PRIVATE TRICOLOR_NO_PASS=)
  target_compile_options(${target} PRIVATE -fexceptions)
  tricolor_place(${target} "${stand_ins}")
  add_dependencies(tricolor-runtime ${target})
endfunction()

tricolor_add_stand_in(gc STATIC nothing.c)
tricolor_add_stand_in(tricolor STATIC nothing.c)
tricolor_add_stand_in(gccpp STATIC new.c bad_alloc.c)
tricolor_add_stand_in(gctba STATIC bad_alloc.c)
# What the driver adds to every program.
tricolor_add_stand_in(tricolor-preinit STATIC preinit.c)
# What -lgccpp adds where the runtime is shared. The program brings the C++ library.
tricolor_add_stand_in(tricolor-new SHARED new.c)
target_link_libraries(tricolor-stand-in-tricolor-new PRIVATE tricolor-shared)
set_target_properties(tricolor-stand-in-tricolor-new PROPERTIES SKIP_BUILD_RPATH ON)
target_link_options(tricolor-stand-in-tricolor-new PRIVATE "LINKER:--no-as-needed") # names libc too
