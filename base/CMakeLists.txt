find_package(fmt REQUIRED GLOBAL)
find_package(CLI11 REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)

starling_library(base
  SOURCES encoding.cpp error.cpp files.cpp toml_table.cpp spawn.cpp spelling.cpp stop_signals.cpp
  PUBLIC fmt::fmt
  PRIVATE tomlplusplus::tomlplusplus)

starling_library(command_line
  SOURCES command_line.cpp
  PUBLIC starling::base
  PRIVATE CLI11::CLI11)
target_compile_definitions(starling_command_line PRIVATE STARLING_VERSION="${PROJECT_VERSION}")
