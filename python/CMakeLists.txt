# The target `python` puts the package in build/python/. Without Python's and pybind11's headers there is none.

if(NOT DEFINED Python3_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python3_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python for which the package is built")
endif()
find_package(Python3 3.11 QUIET GLOBAL COMPONENTS Interpreter Development.Module)
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
# A sanitized module cannot be loaded by an interpreter that is not.
if(NOT Python3_FOUND OR NOT PYBIND11_INCLUDE_DIR OR STARLING_SANITIZE)
  return()
endif()

set(Python3_VERSION_MINOR ${Python3_VERSION_MINOR} PARENT_SCOPE)  # for the Debian package

set(package ${CMAKE_CURRENT_BINARY_DIR}/starling)
file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)
Python3_add_library(starling_python MODULE WITH_SOABI ${bindings})
set_target_properties(starling_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package}
                      CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON)
target_include_directories(starling_python SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
target_link_libraries(starling_python PRIVATE starling::daemon starling::designer_output starling::simulation starling::tuning)
target_compile_definitions(starling_python PRIVATE STARLING_VERSION="${PROJECT_VERSION}")
target_compile_options(starling_python PRIVATE -O1)  # the libraries do the work
target_link_options(starling_python PRIVATE LINKER:--exclude-libs,ALL)

# Links, so that an edit needs no build.
file(GLOB sources CONFIGURE_DEPENDS starling/*.py starling/*.pyi starling/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file ${sources} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/starling-node)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
add_custom_target(python)
add_dependencies(python starling_python starling-node)

# Only `cmake --install build --component python` installs it, since `scripts/build` alone does not build it.
set(destination DESTINATION lib/python3/dist-packages/starling COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS starling_python LIBRARY ${destination})
install(FILES ${sources} ${destination})
