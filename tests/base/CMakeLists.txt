starling_test(base SOURCES base_test.cpp LIBRARIES starling::command_line)
