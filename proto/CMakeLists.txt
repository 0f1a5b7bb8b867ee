starling_library(filter
  SOURCES filter.cpp filter_file.cpp
  PUBLIC starling::base
  PRIVATE nlohmann_json::nlohmann_json)
