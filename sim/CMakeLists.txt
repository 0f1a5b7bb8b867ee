starling_library(engines
  SOURCES lockstep.cpp machine.cpp placement.cpp process_engine.cpp result_line.cpp scenario.cpp summary.cpp
          truth.cpp virtual_network.cpp
  PUBLIC starling::network starling::node_config
  PRIVATE nlohmann_json::nlohmann_json)

starling_program(starling-sim
  SOURCES flags.cpp main.cpp report.cpp
  LIBRARIES starling::engines starling::designer starling::network_flags starling::report)
add_dependencies(starling-sim starling-node)
