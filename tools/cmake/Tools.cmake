# The programs in bin, and the files that they read.

set(identity "${PROJECT_BINARY_DIR}/generated/identity.h")
add_custom_command(OUTPUT "${identity}" DEPENDS tricolor-plugin VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-Dplugin=$<TARGET_FILE:tricolor-plugin>" "-Dheader=${identity}"
          -P "${CMAKE_CURRENT_LIST_DIR}/Identity.cmake")
add_executable(tricolor-cc tools/cc/main.c tools/cc/request.c tools/cc/words.c passes/support/options.c
               "${identity}")
target_include_directories(tricolor-cc PRIVATE passes runtime "${PROJECT_BINARY_DIR}/generated")
target_sources(tricolor-cc PRIVATE tools/cc/libgc.c)
target_compile_definitions(tricolor-cc PRIVATE TRICOLOR_CLANG="clang")

# A program of its own, so that it keeps its language whatever name a link to it has.
get_target_property(driver_sources tricolor-cc SOURCES)
get_target_property(driver_includes tricolor-cc INCLUDE_DIRECTORIES)
add_executable(tricolor-c++ ${driver_sources})
target_include_directories(tricolor-c++ PRIVATE ${driver_includes})
target_compile_definitions(tricolor-c++ PRIVATE TRICOLOR_CLANG="clang++")
add_dependencies(tricolor-c++ tricolor-cc) # or both would write identity.h at once

foreach(driver IN ITEMS tricolor-cc tricolor-c++)
  target_compile_definitions(${driver} PRIVATE TRICOLOR_DRIVER="${driver}"
    TRICOLOR_VERSION="${PROJECT_VERSION}" TRICOLOR_HOST="${CMAKE_SYSTEM_PROCESSOR}"
    TRICOLOR_LLVM_VERSION="${LLVM_PACKAGE_VERSION}" TRICOLOR_LLVM_BIN="${LLVM_TOOLS_BINARY_DIR}")
  tricolor_place(${driver} bin)
endforeach()
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/exports.list" lib/tricolor/exports.list)
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/launch" lib/tricolor/launch PROGRAM)

file(GLOB report_modules CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/tools/report"
     tools/report/tricolor_report/*.*)
foreach(module IN LISTS report_modules)
  tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/${module}" "share/tricolor/${module}")
endforeach()
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/tricolor-report" bin/tricolor-report PROGRAM)
