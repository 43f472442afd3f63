# libtricolor, static and shared. A cross build installs it where `tricolor-cc --target` looks.

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8
   OR NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|aarch64)$")
  message(FATAL_ERROR "Tricolor's runtime supports 64-bit Linux on x86_64 and aarch64, "
                      "not ${CMAKE_SYSTEM_NAME} on ${CMAKE_SYSTEM_PROCESSOR}.")
endif()

if(CMAKE_CROSSCOMPILING)
  set(runtime_folder "lib/tricolor/${CMAKE_SYSTEM_PROCESSOR}-linux-gnu")
else()
  set(runtime_folder lib)
endif()
tricolor_place_headers("${PROJECT_SOURCE_DIR}/runtime/include")
# Otherwise the compiler would find Boehm's own, if they are installed.
foreach(header IN ITEMS cord cord_pos ec gc_backptr gc_gcj leak_detector)
  tricolor_place_file("${PROJECT_SOURCE_DIR}/runtime/boehm/unprovided.h" "include/tricolor/gc/${header}.h")
endforeach()

file(GLOB runtime_sources CONFIGURE_DEPENDS runtime/*/*.c)
add_library(tricolor-runtime-objects OBJECT ${runtime_sources})
target_include_directories(tricolor-runtime-objects PRIVATE runtime runtime/include)
target_compile_definitions(tricolor-runtime-objects PRIVATE TRICOLOR_NO_PASS=)
target_compile_options(tricolor-runtime-objects PRIVATE -pthread -ftls-model=initial-exec)

add_library(tricolor-static STATIC $<TARGET_OBJECTS:tricolor-runtime-objects>)
add_library(tricolor-shared SHARED $<TARGET_OBJECTS:tricolor-runtime-objects>)
set_target_properties(tricolor-static tricolor-shared PROPERTIES OUTPUT_NAME tricolor)
set_target_properties(tricolor-shared PROPERTIES SOVERSION 1)
# The marker thread and the signal handler outlive any dlclose, and lazy binding must not run the
# dynamic linker while a stopped thread holds its lock.
target_link_options(tricolor-shared PRIVATE -pthread "LINKER:-z,nodelete,-z,now,-z,defs"
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/runtime/library.map")
target_link_libraries(tricolor-shared PRIVATE ${CMAKE_DL_LIBS})
tricolor_place(tricolor-static "${runtime_folder}")
tricolor_place(tricolor-shared "${runtime_folder}")
add_custom_target(tricolor-runtime DEPENDS tricolor-static tricolor-shared)

find_program(TRICOLOR_AARCH64_CC aarch64-linux-gnu-gcc DOC "Compiles the AArch64 runtime")
if(TRICOLOR_AARCH64_CC AND NOT CMAKE_CROSSCOMPILING)
  set(cross_build "${PROJECT_BINARY_DIR}/aarch64")
  set(cross_folder lib/tricolor/aarch64-linux-gnu)
  add_custom_command(OUTPUT "${cross_build}/CMakeCache.txt" VERBATIM
    COMMAND "${CMAKE_COMMAND}" -S "${PROJECT_SOURCE_DIR}" -B "${cross_build}" --log-level=WARNING
            -G "${CMAKE_GENERATOR}" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
            "-DCMAKE_C_COMPILER=${TRICOLOR_AARCH64_CC}" "-DTRICOLOR_WERROR=${TRICOLOR_WERROR}")
  add_custom_target(tricolor-aarch64 DEPENDS "${cross_build}/CMakeCache.txt" VERBATIM
    COMMAND "${CMAKE_COMMAND}" --build "${cross_build}"
    COMMAND "${CMAKE_COMMAND}" -E copy_directory "${cross_build}/${cross_folder}"
            "${PROJECT_BINARY_DIR}/${cross_folder}")
  install(DIRECTORY "${PROJECT_BINARY_DIR}/${cross_folder}" DESTINATION lib/tricolor OPTIONAL)
endif()
