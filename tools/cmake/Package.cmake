# How other builds find Tricolor: FetchContent, find_package, pkg-config and a Debian package.

set_property(GLOBAL PROPERTY TRICOLOR_PREFIX "${PROJECT_BINARY_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/Instrument.cmake")

add_library(Tricolor::runtime ALIAS tricolor-shared)
target_include_directories(tricolor-shared INTERFACE "${PROJECT_BINARY_DIR}/include/tricolor")
add_library(Tricolor::pass ALIAS tricolor-pass)
target_include_directories(tricolor-pass INTERFACE "${PROJECT_BINARY_DIR}/include/tricolor")
get_target_property(llvm_library LLVM LOCATION)
target_include_directories(tricolor-pass SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
target_link_libraries(tricolor-pass INTERFACE "${llvm_library}")

include(CMakePackageConfigHelpers)
set(generated "${PROJECT_BINARY_DIR}/generated")
write_basic_package_version_file("${generated}/TricolorConfigVersion.cmake"
                                 COMPATIBILITY SameMajorVersion)
tricolor_place_file("${generated}/TricolorConfigVersion.cmake"
                    lib/cmake/Tricolor/TricolorConfigVersion.cmake)
configure_file("${CMAKE_CURRENT_LIST_DIR}/TricolorConfig.cmake.in"
               "${generated}/TricolorConfig.cmake" @ONLY)
tricolor_place_file("${generated}/TricolorConfig.cmake" lib/cmake/Tricolor/TricolorConfig.cmake)
tricolor_place_file("${CMAKE_CURRENT_LIST_DIR}/Instrument.cmake" lib/cmake/Tricolor/Instrument.cmake)

configure_file("${CMAKE_CURRENT_LIST_DIR}/tricolor.pc.in" "${generated}/tricolor.pc" @ONLY)
tricolor_place_file("${generated}/tricolor.pc" lib/pkgconfig/tricolor.pc)
# Kept off the default path, so that only a build that asks for it loses sight of Boehm's.
tricolor_place_file("${CMAKE_CURRENT_LIST_DIR}/bdw-gc.pc" lib/tricolor/pkgconfig/bdw-gc.pc)

tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/tricolor-cc.1" share/man/man1/tricolor-cc.1)
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/cc/tricolor-cc.1" share/man/man1/tricolor-c++.1)
tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/tricolor-report.1"
                    share/man/man1/tricolor-report.1)

if(NOT top_level)
  return()
endif()
install(DIRECTORY docs/ DESTINATION share/doc/tricolor OPTIONAL)
install(FILES runtime/abi.h DESTINATION share/doc/tricolor)

# The dependencies are written out because dpkg-shlibdeps sees neither the clang that the driver
# runs nor the LLVM that the plugin takes from its host.
execute_process(COMMAND getconf GNU_LIBC_VERSION OUTPUT_VARIABLE glibc ERROR_QUIET)
string(REGEX MATCH "[0-9.]+" glibc "${glibc}")
set(llvm ${LLVM_VERSION_MAJOR})
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-${llvm}, lld-${llvm}, libllvm${llvm}, libc6 (>= ${glibc}), \
libc6-dev, libgcc-s1, libstdc++6, python3, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME tricolor)
set(CPACK_PACKAGE_CONTACT "The Tricolor developers <developers@tricolor.example>"
    CACHE STRING "The Debian package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "compiler driver and concurrent garbage collector for C")
set(CPACK_PACKAGE_DESCRIPTION "Tricolor is an LLVM pass that inserts a collector's barriers, and a
generational, concurrent collector that stands in for Boehm's. This package
has tricolor-cc, tricolor-c++, tricolor-report, the runtime and the manual.")
set(debian "${CMAKE_CURRENT_LIST_DIR}/debian")
configure_file("${debian}/shlibs.in" "${generated}/shlibs" @ONLY)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${debian}/triggers" "${generated}/shlibs")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_PRE_BUILD_SCRIPTS "${debian}/Stage.cmake")
set(CPACK_STRIP_FILES ON)
set(CPACK_TRICOLOR_STRIP "${LLVM_TOOLS_BINARY_DIR}/llvm-strip")
include(CPack)
