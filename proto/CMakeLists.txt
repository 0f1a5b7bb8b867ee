starling_library(filter
  SOURCES filter.cpp filter_file.cpp
  PUBLIC starling::base
  PRIVATE nlohmann_json::nlohmann_json)

find_package(Protobuf REQUIRED GLOBAL)
find_program(STARLING_PROTOC protoc REQUIRED)
set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated}/proto/wire.pb.cc ${generated}/proto/wire.pb.h
  COMMAND ${STARLING_PROTOC} --cpp_out=${generated} -I ${PROJECT_SOURCE_DIR} proto/wire.proto
  DEPENDS wire.proto)
starling_library(wire SOURCES ${generated}/proto/wire.pb.cc PUBLIC protobuf::libprotobuf-lite)
target_include_directories(starling_wire SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
