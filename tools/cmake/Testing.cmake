# Writes `lit` into the build tree: a script that runs tests of the checkout against that tree.

# Distributions install Python's modules for their own interpreter, which may not be first in PATH.
find_program(TRICOLOR_PYTHON python3 HINTS /usr/bin DOC "Runs lit and the tests' scripts")
find_program(TRICOLOR_LIT NAMES lit lit.py llvm-lit NAMES_PER_DIR
             HINTS "${LLVM_TOOLS_BINARY_DIR}" "${LLVM_INSTALL_PREFIX}/build/utils/lit"
             DOC "LLVM's test runner")
if(TRICOLOR_PYTHON AND TRICOLOR_LIT)
  configure_file(tools/cmake/lit.in lit @ONLY)
else()
  message(STATUS "Running the tests needs python3 and lit (llvm-${LLVM_VERSION_MAJOR}-tools on Debian)")
endif()
