starling_library(radio FOLDERS . PUBLIC starling::averaging starling::air)
# The assertions are cheap, and stay on in release builds. Only firmware leaves them out.
target_compile_options(starling_radio PRIVATE -fno-exceptions -fno-rtti -UNDEBUG)

starling_library(radio_host FOLDERS ../radio_host PUBLIC starling::radio starling::averaging_host)
