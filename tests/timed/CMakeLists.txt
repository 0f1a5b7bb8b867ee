add_library(timed_fleet STATIC fleet.cpp schedule.cpp)
target_link_libraries(timed_fleet PUBLIC starling::timed_plan)

starling_test(timed
  SOURCES fleet_test.cpp node_test.cpp plan_test.cpp schedules_test.cpp traps_test.cpp
  LIBRARIES timed_fleet
  SUITES schedules)

starling_executable(timed_in_c SOURCES c_test.c LIBRARIES starling::timed)
set_target_properties(timed_in_c PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(test_timed timed_in_c)
add_test(NAME timed.c COMMAND timed_in_c)

starling_fuzzer(fuzz_timed SOURCES fuzz_timed.cpp LIBRARIES starling::timed)
