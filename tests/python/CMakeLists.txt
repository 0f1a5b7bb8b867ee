if(NOT TARGET python)
  if(NOT STARLING_SANITIZE)
    add_test(NAME python COMMAND sh -c
             "echo pybind11 or Python is not installed; test -z \"\$STARLING_REQUIRE_PACKAGES\" && exit 77")
    set_tests_properties(python PROPERTIES SKIP_RETURN_CODE 77)
  endif()
  return()
endif()

# One CTest entry for each file.
file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file ${files})
  string(REGEX REPLACE ".*/test_(.*)\\.py$" "python.\\1" name ${file})
  add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -m pytest -q -p no:cacheprovider
           -o pythonpath=${PROJECT_BINARY_DIR}/python ${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endforeach()
