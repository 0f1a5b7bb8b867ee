if(NOT TARGET starling_report)
  add_subdirectory(${PROJECT_SOURCE_DIR}/designer/report ${PROJECT_BINARY_DIR}/designer/report)
endif()
starling_test(report
  SOURCES browser_test.cpp chart_test.cpp
  LIBRARIES starling::report
  SUITES browser)
