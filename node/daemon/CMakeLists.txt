find_package(cppzmq REQUIRED GLOBAL)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET GLOBAL re2)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET GLOBAL libsodium)

starling_library(node_config
  FOLDERS ../config ../timed_host
  PUBLIC starling::core starling::radio_host starling::timed
  PRIVATE cppzmq PkgConfig::re2)

starling_library(daemon
  FOLDERS .
  PUBLIC starling::node_config cppzmq Threads::Threads
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::re2 PkgConfig::sodium)

starling_program(starling-node SOURCES ../main.cpp LIBRARIES starling::daemon starling::command_line)
