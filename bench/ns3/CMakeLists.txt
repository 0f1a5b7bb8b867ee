# Only where ns-3 is installed, and only on request: ns3 and timed-ns3 in tests/deploy/release/ build and run them.
find_library(STARLING_NS3 ns3-lr-wpan)
if(STARLING_NS3)
  add_library(ns3_channel STATIC channel.cpp layout.cpp)
  target_link_libraries(ns3_channel PUBLIC starling::command_line starling::network
                        ns3-lr-wpan ns3-spectrum ns3-propagation ns3-mobility ns3-network ns3-core)
  starling_executable(ns3_network SOURCES main.cpp LIBRARIES ns3_channel starling::node_config)
  starling_executable(ns3_timed SOURCES timed.cpp LIBRARIES ns3_channel starling::timed_plan)
  set_target_properties(ns3_channel ns3_network ns3_timed PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench EXCLUDE_FROM_ALL ON)
endif()
