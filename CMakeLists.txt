cmake_minimum_required(VERSION 3.25)
project(starling VERSION 0.3.0 DESCRIPTION "Averaging across a directed network without a coordinator"
        LANGUAGES C CXX)

option(STARLING_NODE_ONLY "Build starling-node and nothing that needs BLAS" OFF)
option(STARLING_WERROR "Treat compiler warnings as errors" "$ENV{STARLING_WERROR}")
option(STARLING_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(STARLING_FUZZ "Build the libFuzzer targets (needs clang)" OFF)

include(cmake/targets.cmake)

add_subdirectory(base)
add_subdirectory(proto)
add_subdirectory(node)
if(NOT STARLING_NODE_ONLY)
  add_subdirectory(network)
  add_subdirectory(report)
  add_subdirectory(designer)
  add_subdirectory(sim)
  add_subdirectory(deploy)
  add_subdirectory(firmware/microbit/bridge)
  add_subdirectory(python)
  add_subdirectory(bench)

  find_package(doctest QUIET)
  if(doctest_FOUND)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()

include(cmake/install.cmake)
