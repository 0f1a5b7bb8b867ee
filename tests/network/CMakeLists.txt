starling_test(network
  SOURCES field_test.cpp formats_test.cpp graph_test.cpp inspect_test.cpp logs_test.cpp
          misreads_test.cpp places_test.cpp property_test.cpp
          public_data_test.cpp readings_test.cpp tables_test.cpp
  LIBRARIES starling::network ZLIB::ZLIB
  SUITES public_data)

starling_fuzzer(fuzz_readers SOURCES fuzz_readers.cpp LIBRARIES starling::network)
