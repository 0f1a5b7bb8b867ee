starling_library(engines
  SOURCES cores.cpp lockstep.cpp machine.cpp placement.cpp process_engine.cpp result_line.cpp scenario.cpp
          summary.cpp truth.cpp virtual_network.cpp
  PUBLIC starling::network starling::node_config
  PRIVATE nlohmann_json::nlohmann_json)

starling_library(ranks
  SOURCES ranks/crew.cpp ranks/host.cpp ranks/job.cpp ranks/launch.cpp ranks/meeting.cpp ranks/pmix.cpp
          ranks/ranks.cpp
  PUBLIC starling::engines
  PRIVATE cppzmq Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(starling_ranks PRIVATE STARLING_VERSION="${PROJECT_VERSION}")
target_compile_options(starling_ranks PRIVATE -O1)  # it only sets up the run

starling_program(starling-sim
  SOURCES flags.cpp main.cpp report.cpp
  LIBRARIES starling::ranks starling::designer starling::network_flags starling::report)
add_dependencies(starling-sim starling-node)
