find_package(Eigen3 REQUIRED GLOBAL)
find_path(ARMADILLO_INCLUDE_DIR armadillo REQUIRED)
find_library(OPENBLAS_LIBRARY openblas REQUIRED)

starling_library(designer
  FOLDERS evidence numerics radio search spectrum
  PUBLIC starling::filter starling::network $<BUILD_INTERFACE:Eigen3::Eigen>  # no public header needs Eigen
  PRIVATE starling::averaging_host nlohmann_json::nlohmann_json Threads::Threads ${OPENBLAS_LIBRARY})
target_include_directories(starling_designer SYSTEM PRIVATE ${ARMADILLO_INCLUDE_DIR})
# Straight to OpenBLAS: Armadillo's own library would load ARPACK and SuperLU, which nothing here uses.
target_compile_definitions(starling_designer PRIVATE ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_HDF5 ARMA_WARN_LEVEL=0)

starling_library(designer_output FOLDERS output PUBLIC starling::designer PRIVATE starling::report)

starling_program(starling-design
  SOURCES cli/commands.cpp cli/main.cpp
  LIBRARIES starling::designer_output starling::network_flags)

# Built here as well as on its own, so that it is checked with the rest.
starling_executable(example_design SOURCES ../examples/design/main.cpp LIBRARIES starling::designer)
set_target_properties(example_design PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
