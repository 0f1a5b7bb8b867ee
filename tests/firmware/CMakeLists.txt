# The test of the C interface is in C, which doctest does not serve.
starling_executable(test_radio_c SOURCES radio_test.c LIBRARIES starling::line m)
set_target_properties(test_radio_c PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests C_STANDARD 99)
add_test(NAME radio_c COMMAND test_radio_c)

starling_executable(test_frame
  SOURCES frame_test.c ${PROJECT_SOURCE_DIR}/firmware/nrf52840/frame.c
  LIBRARIES PkgConfig::sodium)
set_target_properties(test_frame PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_test(NAME frame COMMAND test_frame)

starling_test(board_report
  SOURCES report_test.cpp ${PROJECT_SOURCE_DIR}/firmware/nrf52840/report.c
  LIBRARIES starling::timed nlohmann_json::nlohmann_json)

starling_test(c_header SOURCES c_header_test.cpp LIBRARIES starling::fleet)
target_compile_definitions(test_c_header PRIVATE C_COMPILER="${CMAKE_C_COMPILER}")

# It needs the Arm toolchain and a minute or two, so only tests/deploy/release/boards runs it.
starling_executable(test_boards
  SOURCES boards_test.cpp
  LIBRARIES test_support starling::medium nlohmann_json::nlohmann_json)
set_target_properties(test_boards PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_compile_options(test_boards PRIVATE -O0)
add_dependencies(test_boards starling-bridge starling-deploy starling-design starling-node)
