starling_library(medium
  FOLDERS medium
  PUBLIC starling::network starling::radio_host Threads::Threads)

add_subdirectory(timed)

starling_library(engines
  FOLDERS engines
  SOURCES results/epoch_table.cpp results/summary.cpp results/timed_summary.cpp results/truth.cpp
  PUBLIC starling::averaging_host starling::medium starling::node_config starling::timed_plan
  PRIVATE nlohmann_json::nlohmann_json)

starling_messages(rank_messages sim/cluster/messages starling::wire)
pkg_check_modules(PMIX REQUIRED pmix)  # for its header alone
starling_library(ranks
  FOLDERS cluster
  PUBLIC starling::engines
  PRIVATE starling::rank_messages cppzmq Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(starling_ranks SYSTEM PRIVATE ${PMIX_INCLUDE_DIRS})
target_compile_definitions(starling_ranks PRIVATE STARLING_VERSION="${PROJECT_VERSION}")
target_compile_options(starling_ranks PRIVATE -O1)  # it only sets up the run

starling_library(simulation
  SOURCES given_readings.cpp method_choice.cpp option_table.cpp options.cpp results/epoch_charts.cpp results/report.cpp
          simulation.cpp timed_options.cpp
  PUBLIC starling::engines
  PRIVATE starling::designer starling::report)

starling_program(starling-sim
  SOURCES flags.cpp main.cpp
  LIBRARIES starling::ranks starling::simulation starling::network_flags)
add_dependencies(starling-sim starling-node)
