# A project of its own: cmake -S examples/embed -B build-embed -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES CXX)

find_package(starling REQUIRED COMPONENTS core)
add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE starling::core)
