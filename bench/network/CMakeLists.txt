starling_benchmark(network_scaling SOURCES scaling.cpp LIBRARIES starling::network)
