starling_test(node
  SOURCES cluster.cpp config_test.cpp embedded_test.cpp faults_test.cpp in_step_test.cpp operation_test.cpp radio_config_test.cpp
          radio_fleet.cpp radio_test.cpp seal_test.cpp security_test.cpp sensors_test.cpp timed_test.cpp transport_test.cpp
          udp_test.cpp waits_test.cpp ../deploy/lan.cpp ../deploy/site.cpp
  LIBRARIES starling::daemon starling::medium starling::wire sim_fixtures
  PROGRAMS starling-node fake_resolver
  SUITES faults radio radio_namespaces sensors transport transport_namespaces udp_namespaces waits)

add_library(fake_resolver MODULE fake_resolver.cpp)
target_compile_options(fake_resolver PRIVATE -fno-sanitize=all)
target_link_options(fake_resolver PRIVATE -fno-sanitize=all)
target_compile_definitions(test_node PRIVATE STARLING_FAKE_RESOLVER="$<TARGET_FILE:fake_resolver>")
