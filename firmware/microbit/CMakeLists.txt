# The example firmware, a project of its own because it needs another compiler. scripts/firmware builds it.
cmake_minimum_required(VERSION 3.25)
project(starling_firmware LANGUAGES C CXX)

set(NANOPB_SOURCE "" CACHE PATH "A folder with nanopb's pb*.c and pb*.h, of the generator's version")
cmake_path(SET top NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)

set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 20)
add_compile_options(-Os -g -flto -ffunction-sections -fdata-sections -ffp-contract=off
                    "$<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions;-fno-rtti;-fno-threadsafe-statics;-Wno-psabi>"
                    -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if("$ENV{STARLING_WERROR}")
  add_compile_options(-Werror)
endif()
add_compile_definitions(NDEBUG PB_NO_ERRMSG)
include_directories(${top} ${top}/node/radio_c/include ${PROJECT_BINARY_DIR})  # the last has bundle.h
include_directories(SYSTEM ${NANOPB_SOURCE} ${PROJECT_BINARY_DIR}/generated)

include(${top}/proto/nanopb.cmake)
file(GLOB_RECURSE protocol CONFIGURE_DEPENDS ${top}/node/averaging/*.cpp ${top}/node/radio/*.cpp ${top}/node/radio_c/*.cpp)
add_library(protocol OBJECT ${protocol} ${radio_messages} ${NANOPB_SOURCE}/pb_common.c
            ${NANOPB_SOURCE}/pb_decode.c ${NANOPB_SOURCE}/pb_encode.c)
set_source_files_properties(${protocol} PROPERTIES OBJECT_DEPENDS ${radio_messages})
set_target_properties(protocol PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_executable(node.elf main.c line.c microbit.c $<TARGET_OBJECTS:protocol>)
# The optimiser must not see the bundle, so that every image holds both methods and is the same size.
set_source_files_properties(main.c PROPERTIES COMPILE_OPTIONS -fno-lto)
file(STRINGS capacity.h stack REGEX "define FIRMWARE_STACK_BYTES")
string(REGEX MATCH "[0-9]+" stack "${stack}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS capacity.h)
set(layout ${CMAKE_CURRENT_SOURCE_DIR}/microbit.ld)
target_link_options(node.elf PRIVATE -Os -ffp-contract=off -nostartfiles --specs=nano.specs
                    LINKER:--defsym=stack_size=${stack},--gc-sections,-Map=node.map,-T,${layout})
# Linking as C leaves out the C++ library, so nothing can come to need it unnoticed.
set_target_properties(node.elf PROPERTIES LINKER_LANGUAGE C LINK_DEPENDS ${layout})
set(CMAKE_CXX_IMPLICIT_LINK_LIBRARIES "")
