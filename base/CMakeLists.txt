find_package(fmt REQUIRED GLOBAL)
find_package(CLI11 REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
# Since version 11, fmt has been moving fmt::format and fmt::join out of the headers that have them in Debian 12.
if(fmt_VERSION VERSION_GREATER_EQUAL 11)
  set_property(TARGET fmt::fmt APPEND PROPERTY INTERFACE_COMPILE_OPTIONS
               "$<$<COMPILE_LANGUAGE:CXX>:SHELL:-include fmt/ranges.h>")
endif()

starling_library(base
  SOURCES encoding.cpp error.cpp files.cpp toml_table.cpp spawn.cpp spelling.cpp stop_signals.cpp
  PUBLIC fmt::fmt
  PRIVATE tomlplusplus::tomlplusplus)
find_package(Iconv QUIET)
if(Iconv_FOUND AND NOT Iconv_IS_BUILT_IN)  # GNU libiconv's header hides the C library's
  target_link_libraries(starling_base PRIVATE ${Iconv_LIBRARIES})
endif()

starling_library(command_line
  SOURCES command_line.cpp progress_bar.cpp
  PUBLIC starling::base Threads::Threads
  PRIVATE CLI11::CLI11)
target_compile_definitions(starling_command_line PRIVATE STARLING_VERSION="${PROJECT_VERSION}")
