# Use it with add_subdirectory(Starling) and target_link_libraries(your_program PRIVATE starling).
cmake_minimum_required(VERSION 3.16)
project(starling LANGUAGES C CXX)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c src/*.cpp)
add_library(starling STATIC ${sources})
target_include_directories(starling PUBLIC src)
target_compile_features(starling PRIVATE cxx_std_20)
# The sources need none of these. They keep the C++ library and unused methods out of an image.
target_compile_options(starling PRIVATE -ffunction-sections -fdata-sections
                       "$<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions;-fno-rtti;-fno-threadsafe-statics>")
# On Arm, GCC notes that version 7.1 changed how some arguments are passed.
target_compile_options(starling PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-psabi>)
