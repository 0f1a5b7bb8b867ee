add_library(radio_fleet STATIC fault_schedule.cpp fleet.cpp lasting_faults.cpp promise.cpp)
target_link_libraries(radio_fleet PUBLIC starling::medium starling::core)

starling_test(radio
  SOURCES averages_test.cpp lasting_test.cpp membership_test.cpp node_test.cpp schedules_test.cpp transcripts_test.cpp traps_test.cpp
  LIBRARIES radio_fleet
  SUITES schedules)

starling_fuzzer(fuzz_datagrams SOURCES fuzz_datagrams.cpp LIBRARIES starling::radio_host starling::core)
