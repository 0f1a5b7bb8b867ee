# The rules that make nanopb's C of radio.proto and timed.proto, for this project and for firmware/. Sets
# radio_messages and timed_messages to the source files that each needs, beside nanopb's own.
find_program(STARLING_PROTOC protoc REQUIRED)
find_program(STARLING_NANOPB protoc-gen-nanopb REQUIRED)
set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
foreach(name radio timed)
  set(${name}_messages ${generated}/proto/${name}.pb.c ${CMAKE_CURRENT_LIST_DIR}/radio_codec.cpp)
  add_custom_command(
    OUTPUT ${generated}/proto/${name}.pb.c ${generated}/proto/${name}.pb.h
    COMMAND ${STARLING_PROTOC} --plugin=${STARLING_NANOPB} --nanopb_opt=-fproto/${name}.options
            --nanopb_out=${generated} proto/${name}.proto
    WORKING_DIRECTORY ${CMAKE_CURRENT_LIST_DIR}/..
    DEPENDS ${CMAKE_CURRENT_LIST_DIR}/${name}.proto ${CMAKE_CURRENT_LIST_DIR}/${name}.options)
endforeach()
