# A project of its own: cmake -S examples/design -B build-design -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.25)
project(design LANGUAGES CXX)

find_package(starling REQUIRED COMPONENTS designer)
add_executable(design main.cpp)
target_link_libraries(design PRIVATE starling::designer)
