# The programs in bin, and the files that they read.

set(identity "${PROJECT_BINARY_DIR}/generated/identity.h")
add_custom_command(OUTPUT "${identity}" DEPENDS tricolor-plugin VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-Dplugin=$<TARGET_FILE:tricolor-plugin>" "-Dheader=${identity}"
          -P "${CMAKE_CURRENT_LIST_DIR}/Identity.cmake")
add_custom_target(tricolor-identity DEPENDS "${identity}")

# Each driver is a program of its own, so that it keeps its language whatever a link to it is named.
function(tricolor_add_driver driver clang)
  file(GLOB sources CONFIGURE_DEPENDS tools/cc/*.c)
  add_executable(${driver} ${sources} passes/support/options.c "${identity}")
  add_dependencies(${driver} tricolor-identity) # or both would write it at once
  target_include_directories(${driver} PRIVATE passes runtime "${PROJECT_BINARY_DIR}/generated")
  target_compile_definitions(${driver} PRIVATE TRICOLOR_DRIVER="${driver}" TRICOLOR_CLANG="${clang}"
    TRICOLOR_VERSION="${PROJECT_VERSION}" TRICOLOR_HOST="${CMAKE_SYSTEM_PROCESSOR}"
    TRICOLOR_LLVM_VERSION="${LLVM_PACKAGE_VERSION}" TRICOLOR_LLVM_BIN="${LLVM_TOOLS_BINARY_DIR}")
  tricolor_place(${driver} bin)
endfunction()

tricolor_add_driver(tricolor-cc clang)
tricolor_add_driver(tricolor-c++ clang++)
tricolor_place_file("${PROJECT_BINARY_DIR}/generated/exports.list" lib/tricolor/exports.list)
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/launch" lib/tricolor/launch PROGRAM)

file(GLOB report_modules CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/tools/report"
     tools/report/tricolor_report/*.*)
foreach(module IN LISTS report_modules)
  tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/${module}" "share/tricolor/${module}")
endforeach()
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/tricolor-report" bin/tricolor-report PROGRAM)
