starling_test(filter SOURCES filter_test.cpp LIBRARIES starling::filter)
