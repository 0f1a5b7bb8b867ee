starling_benchmark(bench_network_scaling SOURCES scaling.cpp LIBRARIES starling::network)
