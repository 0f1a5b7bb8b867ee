starling_test(tuning SOURCES least_squares_test.cpp LIBRARIES starling::tuning)
