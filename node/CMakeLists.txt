starling_library(averaging FOLDERS averaging)
# The exact sums need every operation rounded as written, and all processors must agree to the bit. The flags
# are public because the headers hold arithmetic too.
target_compile_options(starling_averaging PUBLIC -ffp-contract=off -fno-fast-math
                       PRIVATE -fno-exceptions -fno-rtti -fno-trapping-math)
# Asking the processor for its vector instructions takes the compiler's runtime, which a board may lack.
target_compile_definitions(starling_averaging PUBLIC $<BUILD_INTERFACE:STARLING_CHOOSES_VECTORS>)

starling_library(averaging_host FOLDERS host PUBLIC starling::averaging starling::filter)

starling_library(tuning FOLDERS tuning PUBLIC starling::averaging_host)

starling_library(core
  FOLDERS unicast
  PUBLIC starling::filter
  PRIVATE starling::tuning starling::wire)
if(NOT STARLING_SANITIZE)
  target_compile_options(starling_averaging PRIVATE $<$<CONFIG:Release>:-O3>)
  target_compile_options(starling_core PRIVATE $<$<CONFIG:Release>:-O3>)
endif()

add_subdirectory(radio)
add_subdirectory(radio_c)
add_subdirectory(timed)
add_subdirectory(daemon)
