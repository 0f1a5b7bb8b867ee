add_library(sim_fixtures STATIC fixtures.cpp)
target_link_libraries(sim_fixtures PUBLIC starling::engines)

starling_test(engines
  SOURCES fault_schedule.cpp schedules_test.cpp
  LIBRARIES sim_fixtures starling::wire
  SUITES schedules)
