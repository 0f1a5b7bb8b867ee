starling_test(unicast
  SOURCES arithmetic_test.cpp contact_test.cpp core_test.cpp fault_schedule.cpp health_test.cpp
          long_vector_test.cpp older_neighbour_test.cpp recovery_test.cpp rejoining_test.cpp schedules_test.cpp tuning_test.cpp
          witness.cpp
  LIBRARIES sim_fixtures starling::wire
  PROGRAMS starling-node
  SUITES schedules)
starling_test(allocation SOURCES allocation_test.cpp LIBRARIES starling::core)

starling_fuzzer(fuzz_messages SOURCES fuzz_messages.cpp LIBRARIES starling::core)
