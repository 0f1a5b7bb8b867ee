# Compiler settings, and the functions through which every folder declares its targets.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# Parsing the libraries' headers is most of the work of compiling and of linting a file, so files are taken
# in batches. Names private to a file must therefore differ within a target.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile each target's files in batches")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)
include(GNUInstallDirs)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_compile_definitions(_FILE_OFFSET_BITS=64)  # or stat fails on a file with a large inode number
  add_compile_options(-Wno-psabi)                # notes on linking with code from GCC 6
endif()
if(STARLING_WERROR)
  add_compile_options(-Werror)
endif()
if(STARLING_SANITIZE)
  add_compile_options(-O1 -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS -fsanitize=address,undefined
                      -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()


find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_custom_target(programs)
add_custom_target(benchmarks)
add_custom_target(fuzzers)

# starling_library(NAME [SOURCES files ...] [FOLDERS folders, for all their .cpp files ...]
#                  [PUBLIC libraries ...] [PRIVATE libraries ...])
# Makes starling_NAME, also known as starling::NAME. Headers under the folder's include/ are public and
# read <starling/x.hpp>; all others are internal and read "folder/x.hpp".
function(starling_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;FOLDERS;PUBLIC;PRIVATE" ${ARGN})
  foreach(folder ${arg_FOLDERS})
    file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(APPEND arg_SOURCES ${files})
  endforeach()
  add_library(starling_${name} STATIC ${arg_SOURCES})
  add_library(starling::${name} ALIAS starling_${name})
  set_target_properties(starling_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_compile_options(starling_${name} PRIVATE -fno-semantic-interposition)
  if(STARLING_FUZZ AND name MATCHES "^(averaging|base|core|network|radio|timed|wire)$")  # what the fuzzers reach
    target_compile_options(starling_${name} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
  target_compile_features(starling_${name} PUBLIC cxx_std_20)
  target_include_directories(starling_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                             $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  target_link_libraries(starling_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

function(starling_executable name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
endfunction()

# starling_program(NAME SOURCES ... LIBRARIES ...): a program for users, in bin/.
function(starling_program name)
  starling_executable(${name} ${ARGN})
  add_dependencies(programs ${name})
endfunction()

# starling_benchmark(NAME SOURCES ... LIBRARIES ...): in bench/, built by the target `benchmarks`.
function(starling_benchmark name)
  starling_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  add_dependencies(benchmarks ${name})
endfunction()

# starling_lint_only(NAME SOURCES ... LIBRARIES ...): never built here. It tells clang-tidy how to read them.
function(starling_lint_only name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
endfunction()

# starling_fuzzer(NAME SOURCES ... LIBRARIES ...): with STARLING_FUZZ, a libFuzzer target in fuzz/.
function(starling_fuzzer name)
  if(STARLING_FUZZ)
    starling_executable(${name} ${ARGN})
    target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
    add_dependencies(fuzzers ${name})
  else()
    starling_lint_only(${name} ${ARGN})
  endif()
endfunction()
