starling_library(line SOURCES ../line.c PUBLIC starling::radio)

starling_executable(starling-bridge
  SOURCES bridge.cpp main.cpp serial_line.cpp shadow.cpp
  LIBRARIES starling::command_line starling::daemon starling::line nlohmann_json::nlohmann_json)
