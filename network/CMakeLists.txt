find_package(pugixml REQUIRED GLOBAL)
find_package(ZLIB REQUIRED GLOBAL)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)

starling_library(network
  SOURCES components.cpp diameter.cpp draw.cpp graph.cpp hosts.cpp inspect.cpp inspect_output.cpp mixing.cpp
          read_network.cpp readings.cpp search.cpp series.cpp
          formats/adjacency.cpp formats/block_model.cpp formats/detect.cpp formats/edge_table.cpp
          formats/gml.cpp formats/graphml.cpp formats/k7.cpp formats/link_list.cpp formats/matrix_market.cpp
          formats/netjson.cpp formats/node_names.cpp formats/values.cpp
          text/numbers.cpp text/rows.cpp text/source.cpp text/table.cpp text/words.cpp
  PUBLIC starling::base
  PRIVATE pugixml::pugixml ZLIB::ZLIB nlohmann_json::nlohmann_json ${UTF8PROC_LIBRARY})
# A seed must give the same graph on processors with and without fused multiply-add.
target_compile_options(starling_network PRIVATE -ffp-contract=off)

starling_library(network_flags
  SOURCES flags.cpp
  PUBLIC starling::network starling::command_line)
