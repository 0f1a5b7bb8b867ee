add_subdirectory(network)
add_subdirectory(designer)
add_subdirectory(engines)
