find_package(pugixml REQUIRED GLOBAL)
find_package(ZLIB REQUIRED GLOBAL)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)

starling_library(network
  FOLDERS files graph models
  PUBLIC starling::base
  PRIVATE pugixml::pugixml ZLIB::ZLIB nlohmann_json::nlohmann_json ${UTF8PROC_LIBRARY})
# A seed must give the same graph on processors with and without fused multiply-add.
target_compile_options(starling_network PRIVATE -ffp-contract=off)

starling_library(network_flags
  SOURCES flags.cpp
  PUBLIC starling::network starling::command_line)
