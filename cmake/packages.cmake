# The Debian packages that CPack makes of the components in install.cmake. scripts/package runs it.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Starling contributors <starling@example.invalid>" CACHE STRING
    "The Maintainer field of the Debian packages")
set(CPACK_COMPONENTS_ALL ${components})
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
    WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(component ${components})
  string(TOUPPER ${component} upper)
  set(CPACK_DEBIAN_${upper}_PACKAGE_NAME ${package_of_${component}})
endforeach()

set(CPACK_DEBIAN_NODE_PACKAGE_SECTION net)
set(CPACK_DEBIAN_NODE_DESCRIPTION
    "The daemon that runs on each host, with its systemd unit. It links no BLAS.")
set(CPACK_DEBIAN_NODE_PACKAGE_SUGGESTS mosquitto-clients)
set(CPACK_DEBIAN_NODE_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/deploy/debian/postinst
    ${PROJECT_SOURCE_DIR}/deploy/debian/prerm ${PROJECT_SOURCE_DIR}/deploy/debian/postrm)

set(CPACK_DEBIAN_TOOLS_PACKAGE_SECTION science)
set(CPACK_DEBIAN_TOOLS_DESCRIPTION
    "The filter designer, the simulator and the maker of fleet bundles, with the manual.")
set(CPACK_DEBIAN_TOOLS_PACKAGE_DEPENDS "starling-node (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_TOOLS_PACKAGE_SUGGESTS "ansible-core, openmpi-bin")

set(CPACK_DEBIAN_DEV_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEV_DESCRIPTION "Headers, static libraries and the CMake package, for programs of your own.")
set(CPACK_DEBIAN_DEV_PACKAGE_DEPENDS "libfmt-dev, libnanopb-dev, libprotobuf-dev, libtomlplusplus-dev, nlohmann-json3-dev")
if(NOT STARLING_NODE_ONLY)
  set(CPACK_DEBIAN_DEV_PACKAGE_RECOMMENDS "libopenblas-dev, libpugixml-dev, libutf8proc-dev, zlib1g-dev")
endif()

if(TARGET python)
  list(APPEND CPACK_COMPONENTS_ALL python)
  install(FILES LICENSE DESTINATION ${doc_root}/python3-starling RENAME copyright COMPONENT python EXCLUDE_FROM_ALL)
  math(EXPR next_python "${Python3_VERSION_MINOR} + 1")
  set(CPACK_DEBIAN_PYTHON_PACKAGE_NAME python3-starling)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_SECTION python)
  set(CPACK_DEBIAN_PYTHON_DESCRIPTION "The designer, the simulator and the node as a Python package.")
  string(JOIN ", " CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS "python3 (>= 3.${Python3_VERSION_MINOR})"
         "python3 (<< 3.${next_python})" python3-numpy "starling-node (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_PYTHON_PACKAGE_RECOMMENDS python3-scipy)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_SUGGESTS "python3-matplotlib, python3-networkx, starling-tools")
  set(CPACK_DEBIAN_PYTHON_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/python/debian/postinst
      ${PROJECT_SOURCE_DIR}/python/debian/prerm)
endif()

if(CMAKE_CROSSCOMPILING)
  # dpkg-shlibdeps knows only installed packages. scripts/check-release holds this list to the native one.
  set(CPACK_DEBIAN_NODE_PACKAGE_DEPENDS
      "libc6 (>= 2.36), libfmt9, libgcc-s1, libprotobuf-lite32, libre2-9, libsodium23, \
libstdc++6 (>= 12), libtomlplusplus3, libzmq5")
else()
  set(CPACK_DEBIAN_NODE_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_TOOLS_PACKAGE_SHLIBDEPS ON)
endif()

include(CPack)
