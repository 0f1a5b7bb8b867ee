# One board's image: a project of its own, because it needs another compiler. scripts/firmware builds it. It takes
# the library from the folder that users get, build/embedded/Starling/.
cmake_minimum_required(VERSION 3.25)
project(starling_firmware LANGUAGES C CXX)

cmake_path(GET CMAKE_CURRENT_SOURCE_DIR PARENT_PATH top)
if(BOARD STREQUAL microbit)
  set(processor cortex-m0)
elseif(BOARD STREQUAL nrf52840)
  set(processor cortex-m4)  # its floating-point unit has no doubles, and stays off
else()
  message(FATAL_ERROR "BOARD must be microbit or nrf52840")
endif()

set(CMAKE_C_STANDARD 11)
# -fno-ipa-ra does for the drivers what the library's prelude.h does for its own sources.
set(code_options -mcpu=${processor} -mthumb -mfloat-abi=soft -Os -fno-ipa-ra -flto -flto-partition=one)
add_compile_options(${code_options} -g -ffunction-sections -fdata-sections $<$<COMPILE_LANGUAGE:CXX>:-Wno-psabi>
                    -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if("$ENV{STARLING_WERROR}")
  add_compile_options(-Werror)
endif()
add_compile_definitions(NDEBUG PB_NO_ERRMSG)
# An image holds only its bundle's method.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_BINARY_DIR}/bundle.h)
file(STRINGS ${PROJECT_BINARY_DIR}/bundle.h filters REGEX "method = STARLING_RADIO_FILTER")
if(filters)
  add_compile_definitions(STARLING_RADIO_WITHOUT_GATHER)
else()
  add_compile_definitions(STARLING_RADIO_WITHOUT_FILTER)
endif()

add_subdirectory(${top}/build/embedded/Starling library)
# It compiles far faster in one batch for each folder of node/.
set_target_properties(starling PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
get_target_property(sources starling SOURCES)
foreach(source ${sources})
  if(source MATCHES ".*/src/node/([a-z_]+)/")
    set_source_files_properties(${source} TARGET_DIRECTORY starling PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
  endif()
endforeach()

file(GLOB drivers CONFIGURE_DEPENDS ${BOARD}/*.c)
add_executable(image.elf ${drivers})
target_include_directories(image.elf PRIVATE ${top} ${PROJECT_BINARY_DIR})  # the last has bundle.h
target_link_libraries(image.elf PRIVATE starling)
# The optimiser must not see the bundle, so that an image's size depends only on its method.
set_source_files_properties(${BOARD}/main.c PROPERTIES COMPILE_OPTIONS -fno-lto)

file(STRINGS ${BOARD}/capacity.h stack REGEX "define FIRMWARE_STACK_BYTES")
string(REGEX MATCH "[0-9]+" stack "${stack}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${BOARD}/capacity.h)
set(layout ${CMAKE_CURRENT_SOURCE_DIR}/${BOARD}/memory.ld ${CMAKE_CURRENT_SOURCE_DIR}/sections.ld)
list(TRANSFORM layout PREPEND -T OUTPUT_VARIABLE layout_options)
target_link_options(image.elf PRIVATE ${code_options} -nostartfiles --specs=nano.specs
                    LINKER:--defsym=stack_size=${stack},--gc-sections,-Map=image.map ${layout_options})
# Linking as C leaves out the C++ library, so nothing can come to need it unnoticed.
set_target_properties(image.elf PROPERTIES LINKER_LANGUAGE C LINK_DEPENDS "${layout}")
target_link_libraries(image.elf PRIVATE m)
set(CMAKE_CXX_IMPLICIT_LINK_LIBRARIES "")
