starling_library(filter
  SOURCES filter.cpp filter_file.cpp
  PUBLIC starling::base
  PRIVATE nlohmann_json::nlohmann_json)

find_package(Protobuf REQUIRED GLOBAL)
find_program(STARLING_PROTOC protoc REQUIRED)
if(Protobuf_VERSION VERSION_GREATER_EQUAL 4.22)  # its headers call Abseil, of which FindProtobuf knows nothing
  pkg_check_modules(protobuf_lite REQUIRED protobuf-lite)
  set_property(TARGET protobuf::libprotobuf-lite APPEND PROPERTY INTERFACE_LINK_LIBRARIES
               ${protobuf_lite_LINK_LIBRARIES})
endif()

# starling_messages(NAME FILE [LIBRARIES ...]): the library starling::NAME from FILE.proto, a path from the top
# folder. LIBRARIES have the messages that it imports.
function(starling_messages name file)
  set(generated ${PROJECT_BINARY_DIR}/generated)
  file(MAKE_DIRECTORY ${generated})
  add_custom_command(
    OUTPUT ${generated}/${file}.pb.cc ${generated}/${file}.pb.h
    COMMAND ${STARLING_PROTOC} --cpp_out=${generated} -I ${PROJECT_SOURCE_DIR} ${file}.proto
    DEPENDS ${PROJECT_SOURCE_DIR}/${file}.proto)
  starling_library(${name} SOURCES ${generated}/${file}.pb.cc PUBLIC protobuf::libprotobuf-lite ${ARGN})
  target_include_directories(starling_${name} SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
endfunction()

starling_messages(wire proto/wire)

# The radio's datagrams are nanopb's C, which a microcontroller can run.
find_package(nanopb REQUIRED GLOBAL)
include(nanopb.cmake)
starling_library(air SOURCES ${radio_messages} ${timed_messages} PUBLIC nanopb::protobuf-nanopb-static)
target_compile_options(starling_air PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions>)
target_include_directories(starling_air SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
