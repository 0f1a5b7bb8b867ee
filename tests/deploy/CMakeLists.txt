starling_test(deploy
  SOURCES bundles_test.cpp hosts_test.cpp lan.cpp ranks_test.cpp running_test.cpp site.cpp
  LIBRARIES starling::fleet
  PROGRAMS programs
  SUITES intel namespaces systemd ansible install ranks mpirun mpirun_namespaces)
target_compile_definitions(test_deploy PRIVATE STARLING_BUILD_DIR="${PROJECT_BINARY_DIR}"
                           STARLING_CMAKE="${CMAKE_COMMAND}" STARLING_CXX="${CMAKE_CXX_COMPILER}")
