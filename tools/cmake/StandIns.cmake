# The libraries that -lgc, -lgccpp, -lgctba and -ltricolor find under tricolor-cc. The driver links
# the runtime by itself, so two of them are empty.

if(CMAKE_CROSSCOMPILING)
  set(stand_ins "${runtime_folder}/libgc")
else()
  set(stand_ins lib/tricolor/libgc)
endif()

set(empty_archive "${PROJECT_BINARY_DIR}/generated/empty.a")
file(CONFIGURE OUTPUT "${empty_archive}" CONTENT "!<arch>\n")
tricolor_place_file("${empty_archive}" "${stand_ins}/libgc.a")
tricolor_place_file("${empty_archive}" "${stand_ins}/libtricolor.a")

add_library(tricolor-gccpp STATIC tools/cc/libgccpp/new.c tools/cc/libgccpp/bad_alloc.c)
add_library(tricolor-gctba STATIC tools/cc/libgccpp/bad_alloc.c)
foreach(name IN ITEMS gccpp gctba)
  set_target_properties(tricolor-${name} PROPERTIES OUTPUT_NAME ${name})
  target_include_directories(tricolor-${name} PRIVATE runtime/include)
  target_compile_definitions(tricolor-${name} PRIVATE TRICOLOR_NO_PASS=)
  target_compile_options(tricolor-${name} PRIVATE -fexceptions)
  tricolor_place(tricolor-${name} "${stand_ins}")
  add_dependencies(tricolor-runtime tricolor-${name})
endforeach()
