find_package(Eigen3 REQUIRED)

starling_benchmark(bare_node SOURCES bare_node.cpp LIBRARIES cppzmq fmt::fmt)

add_library(bench_engines STATIC common.cpp)
target_link_libraries(bench_engines PUBLIC starling::engines)
target_compile_definitions(bench_engines PUBLIC STARLING_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  STARLING_NODE="$<TARGET_FILE:starling-node>" STARLING_BARE_NODE="$<TARGET_FILE:bare_node>")
add_dependencies(bench_engines starling-node bare_node)

starling_benchmark(bench_messages SOURCES messages.cpp LIBRARIES bench_engines)
starling_benchmark(bench_footprint SOURCES footprint.cpp LIBRARIES bench_engines)
starling_benchmark(bench_tuning SOURCES tuning.cpp LIBRARIES bench_engines starling::designer starling::simulation)
starling_benchmark(bench_memory_engine SOURCES memory_engine.cpp LIBRARIES bench_engines Eigen3::Eigen)
