# The pass, as a plugin for clang, opt and lld, and as a library for JITs.

set(supported_llvm 19 22)
list(JOIN supported_llvm " and " supported_llvm_text)

# Several LLVMs are often installed side by side, and find_package would take whichever came first.
if(NOT LLVM_DIR)
  list(TRANSFORM supported_llvm PREPEND llvm-config- OUTPUT_VARIABLE llvm_config_names)
  find_program(llvm_config NAMES ${llvm_config_names} llvm-config)
  if(llvm_config)
    execute_process(COMMAND "${llvm_config}" --cmakedir OUTPUT_VARIABLE llvm_hint
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  unset(llvm_config CACHE)
elseif(NOT EXISTS "${LLVM_DIR}/LLVMConfig.cmake")
  message(FATAL_ERROR "LLVM_DIR has no LLVMConfig.cmake: ${LLVM_DIR}")
endif()
find_package(LLVM CONFIG QUIET HINTS "${llvm_hint}")
if(NOT LLVM_FOUND)
  message(FATAL_ERROR "Found no LLVM. Tricolor supports LLVM ${supported_llvm_text}: install one "
                      "(llvm-19-dev on Debian), or pass -DLLVM_DIR=\"$(llvm-config --cmakedir)\".")
elseif(NOT LLVM_VERSION_MAJOR IN_LIST supported_llvm)
  message(FATAL_ERROR "LLVM ${LLVM_PACKAGE_VERSION} is not supported. Tricolor supports LLVM "
                      "${supported_llvm_text}. Pass another -DLLVM_DIR than ${LLVM_DIR}.")
endif()
message(STATUS "Tricolor uses LLVM ${LLVM_PACKAGE_VERSION} from ${LLVM_DIR}")

# A plugin loads only into the clang of its own LLVM.
set(tricolor_clang "${LLVM_TOOLS_BINARY_DIR}/clang")
if(NOT EXISTS "${tricolor_clang}")
  message(FATAL_ERROR "LLVM ${LLVM_VERSION_MAJOR} has no clang at ${tricolor_clang}. Install it "
                      "(clang-${LLVM_VERSION_MAJOR} on Debian).")
endif()

add_library(tricolor-llvm INTERFACE)
target_include_directories(tricolor-llvm SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
target_include_directories(tricolor-llvm INTERFACE passes passes/include runtime
                           "${PROJECT_BINARY_DIR}/generated")
if(NOT LLVM_ENABLE_RTTI)
  target_compile_options(tricolor-llvm INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>")
endif()
# Debug information for LLVM's templates would double the build time.
target_compile_options(tricolor-llvm INTERFACE
                       "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CONFIG:RelWithDebInfo>>:-g1>")

file(GLOB_RECURSE pass_sources CONFIGURE_DEPENDS passes/*.c passes/*.cpp)
list(FILTER pass_sources EXCLUDE REGEX "/(plugin\\.cpp|library\\.c)$")
add_library(tricolor-pass-objects OBJECT ${pass_sources})
target_link_libraries(tricolor-pass-objects PRIVATE tricolor-llvm)

# The plugin takes LLVM's symbols from the program that loads it.
add_library(tricolor-plugin MODULE passes/plugin.cpp $<TARGET_OBJECTS:tricolor-pass-objects>)
target_link_libraries(tricolor-plugin PRIVATE tricolor-llvm)
set_target_properties(tricolor-plugin PROPERTIES PREFIX "")
tricolor_place(tricolor-plugin lib/tricolor)

add_library(tricolor-pass SHARED passes/library.c $<TARGET_OBJECTS:tricolor-pass-objects>)
target_link_libraries(tricolor-pass PRIVATE tricolor-llvm LLVM)
target_link_options(tricolor-pass PRIVATE "LINKER:-z,defs"
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/passes/library.map")
set_target_properties(tricolor-pass PROPERTIES SOVERSION 1 INSTALL_RPATH_USE_LINK_PATH ON)
tricolor_place(tricolor-pass lib)
tricolor_place_headers("${PROJECT_SOURCE_DIR}/passes/include")
