cmake_minimum_required(VERSION 3.16)
project(fleet LANGUAGES C CXX)

add_subdirectory(../.. starling)
add_executable(fleet fleet.c)
target_link_libraries(fleet PRIVATE starling)
