# <starling/timed.h> is the public face of starling::timed.
starling_library(timed FOLDERS . ../timed_c PUBLIC starling::air)
target_include_directories(starling_timed PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/../timed_c/include>)
target_compile_options(starling_timed PRIVATE -fno-exceptions -fno-rtti -ffp-contract=off -fno-fast-math)
