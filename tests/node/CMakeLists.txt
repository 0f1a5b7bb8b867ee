starling_test(node
  SOURCES cluster.cpp config_test.cpp core_test.cpp faults_test.cpp operation_test.cpp rejoining_test.cpp
          security_test.cpp
  LIBRARIES starling::daemon starling::wire sim_fixtures
  PROGRAMS starling-node
  SUITES faults)
starling_test(allocation SOURCES allocation_test.cpp LIBRARIES starling::core)

if(STARLING_FUZZ)  # its input helper comes with clang
  starling_fuzzer(fuzz_messages SOURCES fuzz_messages.cpp LIBRARIES starling::core)
endif()
