add_library(sim_fixtures STATIC fixtures.cpp)
target_link_libraries(sim_fixtures PUBLIC starling::engines)

starling_test(medium SOURCES medium_test.cpp virtual_radio_test.cpp LIBRARIES starling::medium)

starling_test(engines
  SOURCES cpu_affinity_test.cpp start_test.cpp
  LIBRARIES sim_fixtures
  PROGRAMS starling-node)

starling_test(simulation
  SOURCES simulation_test.cpp
  LIBRARIES sim_fixtures starling::simulation
  PROGRAMS starling-node)

starling_test(sim_report
  SOURCES report_test.cpp
  LIBRARIES nlohmann_json::nlohmann_json
  PROGRAMS starling-sim starling-deploy)

starling_test(sim
  SOURCES program_test.cpp radio_test.cpp timed_test.cpp
  LIBRARIES nlohmann_json::nlohmann_json
  PROGRAMS starling-sim starling-design
  SUITES paper intel)
set_tests_properties(sim.paper PROPERTIES RUN_SERIAL ON)  # 1,800 threads would starve any other test
