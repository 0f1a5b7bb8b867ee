starling_test(deploy
  SOURCES bundles_test.cpp hosts_test.cpp indices_test.cpp lan.cpp mqtt_test.cpp radio_test.cpp
          ranks_test.cpp running_test.cpp sensors_test.cpp site.cpp timed_test.cpp
  LIBRARIES starling::fleet
  PROGRAMS programs
  SUITES intel namespaces systemd ansible install mqtt radio timed ranks mpirun mpirun_namespaces)
target_compile_definitions(test_deploy PRIVATE STARLING_BUILD_DIR="${PROJECT_BINARY_DIR}"
                           STARLING_CMAKE="${CMAKE_COMMAND}" STARLING_CXX="${CMAKE_CXX_COMPILER}")

# These are built outside the tree.
starling_lint_only(example_embed SOURCES ${PROJECT_SOURCE_DIR}/examples/embed/main.cpp LIBRARIES starling::core)
starling_lint_only(first_release_program SOURCES release/parts/first_release_program.cpp
                   LIBRARIES starling::designer starling::core)
