# What `cmake --install` puts where. The components are the Debian packages: node, tools and dev.

include(CMakePackageConfigHelpers)

set(STARLING_UNIT_DIR lib/systemd/system CACHE STRING "Where the systemd unit goes, under the prefix")
set(package_of_node starling-node)
set(package_of_tools starling-tools)
set(package_of_dev libstarling-dev)
set(doc_root ${CMAKE_INSTALL_DATAROOTDIR}/doc)

# starling_install_manual(NAME COMPONENT FILE [EMULATOR...]): the page takes its options and examples from the
# --help of the program in FILE.
function(starling_install_manual name component file)
  set(sources ${PROJECT_SOURCE_DIR}/deploy/man)
  set(page ${PROJECT_BINARY_DIR}/man/${name}.1.gz)
  add_custom_command(
    OUTPUT ${page}
    COMMAND ${sources}/render ${sources}/${name}.1.in ${page} ${PROJECT_VERSION} ${ARGN} ${file}
    DEPENDS ${file} ${sources}/render ${sources}/help.awk ${sources}/${name}.1.in
    VERBATIM)
  add_custom_target(${name}-manual ALL DEPENDS ${page})
  add_dependencies(programs ${name}-manual)
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
endfunction()

function(starling_install_program name component)
  install(TARGETS ${name} COMPONENT ${component})
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    message(STATUS "No emulator can run ${name} here, so it gets no manual page")
  else()
    starling_install_manual(${name} ${component} $<TARGET_FILE:${name}> ${CMAKE_CROSSCOMPILING_EMULATOR})
  endif()
endfunction()

starling_install_program(starling-node node)
configure_file(deploy/mqtt/starling-mqtt ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/starling-mqtt COPYONLY)
install(PROGRAMS deploy/mqtt/starling-mqtt TYPE BIN COMPONENT node)
starling_install_manual(starling-mqtt node ${PROJECT_SOURCE_DIR}/deploy/mqtt/starling-mqtt)

function(starling_install_unit unit unit_flags)
  set(at @)
  configure_file(deploy/systemd/starling.service.in systemd/${unit}@.service @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/systemd/${unit}@.service DESTINATION ${STARLING_UNIT_DIR} COMPONENT node)
endfunction()
starling_install_unit(starling-node "")
starling_install_unit(starling-radio --index=%i)
install(DIRECTORY docs/ DESTINATION ${doc_root}/starling-node COMPONENT node OPTIONAL
        FILES_MATCHING PATTERN node.md PATTERN protocol.md PATTERN deployment.md PATTERN mqtt.md
        PATTERN monitoring.md PATTERN sensors.md PATTERN radio*.md PATTERN timed*.md PATTERN tuning.md
        REGEX "/docs/[^.]*$" EXCLUDE)
set(components node dev)

if(NOT STARLING_NODE_ONLY)
  list(APPEND components tools)
  foreach(name starling-design starling-sim starling-deploy)
    starling_install_program(${name} tools)
  endforeach()
  install(DIRECTORY docs examples DESTINATION ${doc_root}/starling-tools COMPONENT tools)
  install(FILES README.md DESTINATION ${doc_root}/starling-tools COMPONENT tools OPTIONAL)
endif()
foreach(component ${components})
  install(FILES LICENSE DESTINATION ${doc_root}/${package_of_${component}} RENAME copyright
          COMPONENT ${component})
endforeach()

# Exports starling::NAME and any further targets, with the libraries of ours that they link and that are not
# exported yet, and sets NAME_needs to the other projects' CMake packages and library files that they need.
function(starling_export name)
  set(pending starling_${name} ${ARGN})
  set(needs "")
  while(pending)
    list(POP_FRONT pending target)
    get_target_property(exported ${target} STARLING_EXPORTED)
    if(exported)
      continue()
    endif()
    set_target_properties(${target} PROPERTIES STARLING_EXPORTED ON)
    install(TARGETS ${target} EXPORT starling-${name} COMPONENT dev
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    get_target_property(folder ${target} SOURCE_DIR)
    if(EXISTS ${folder}/include)
      install(DIRECTORY ${folder}/include/ TYPE INCLUDE COMPONENT dev)
    endif()
    get_target_property(libraries ${target} LINK_LIBRARIES)
    foreach(library ${libraries})
      if(library MATCHES "^starling(::|_)(.+)")
        list(APPEND pending starling_${CMAKE_MATCH_2})
      elseif(library MATCHES "^protobuf::")
        list(APPEND needs Protobuf)
      elseif(library MATCHES "^([A-Za-z0-9_]+)::")
        list(APPEND needs ${CMAKE_MATCH_1})
      elseif(IS_ABSOLUTE ${library})
        list(APPEND needs ${library})
      endif()
    endforeach()
  endwhile()
  install(EXPORT starling-${name} NAMESPACE starling:: DESTINATION ${config_dir} COMPONENT dev)
  list(REMOVE_DUPLICATES needs)
  set(${name}_needs ${needs} PARENT_SCOPE)
endfunction()

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/starling)
if(STARLING_SANITIZE)
  target_link_options(starling_base INTERFACE -fsanitize=address,undefined)
  target_link_options(starling_averaging INTERFACE -fsanitize=address,undefined)
  target_link_options(starling_timed INTERFACE -fsanitize=address,undefined)
endif()
starling_export(averaging)  # by itself, since the core and the radio share it and neither needs the other
starling_export(core)
starling_export(radio starling_timed)
install(DIRECTORY node/radio_c/include/ node/timed_c/include/ TYPE INCLUDE COMPONENT dev)
if(TARGET starling_designer)
  starling_export(designer)
endif()
configure_file(cmake/starling-config.cmake.in package/starling-config.cmake @ONLY)
write_basic_package_version_file(package/starling-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/starling-config.cmake
              ${PROJECT_BINARY_DIR}/package/starling-config-version.cmake
        DESTINATION ${config_dir} COMPONENT dev)

include(cmake/packages.cmake)
