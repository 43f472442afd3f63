# The programs in bin, and the files that they read.

set(identity "${PROJECT_BINARY_DIR}/generated/identity.h")
add_custom_command(OUTPUT "${identity}" DEPENDS tricolor-plugin VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-Dplugin=$<TARGET_FILE:tricolor-plugin>" "-Dheader=${identity}"
          -P "${CMAKE_CURRENT_LIST_DIR}/Identity.cmake")
add_executable(tricolor-cc tools/cc/main.c tools/cc/request.c tools/cc/words.c passes/support/options.c
               "${identity}")
target_include_directories(tricolor-cc PRIVATE passes runtime "${PROJECT_BINARY_DIR}/generated")
target_compile_definitions(tricolor-cc PRIVATE
  TRICOLOR_VERSION="${PROJECT_VERSION}" TRICOLOR_HOST="${CMAKE_SYSTEM_PROCESSOR}"
  TRICOLOR_LLVM_VERSION="${LLVM_PACKAGE_VERSION}" TRICOLOR_LLVM_BIN="${LLVM_TOOLS_BINARY_DIR}")
tricolor_place(tricolor-cc bin)
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/exports.list" lib/tricolor/exports.list)
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/launch" lib/tricolor/launch PROGRAM)

set(empty_archive "${PROJECT_BINARY_DIR}/generated/empty.a")
file(CONFIGURE OUTPUT "${empty_archive}" CONTENT "!<arch>\n")
tricolor_place_file("${empty_archive}" lib/tricolor/empty/libgc.a)
tricolor_place_file("${empty_archive}" lib/tricolor/empty/libtricolor.a)

file(GLOB report_modules CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/tools/report"
     tools/report/tricolor_report/*.*)
foreach(module IN LISTS report_modules)
  tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/${module}" "share/tricolor/${module}")
endforeach()
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/tricolor-report" bin/tricolor-report PROGRAM)
