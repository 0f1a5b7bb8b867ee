# Each fleet gets a copy of the playbook that matches its inventory, so the program carries the text.
file(READ ansible/playbook.yml playbook)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ansible/playbook.yml)
configure_file(playbook.cpp.in playbook.cpp @ONLY)

starling_library(fleet
  SOURCES bundle.cpp c_header.cpp differences.cpp fleet.cpp fleet_folder.cpp indices.cpp listings.cpp
          manifest.cpp members.cpp mqtt.cpp names.cpp radio_fleet.cpp sensors.cpp settings.cpp
          summary.cpp timed_bundle.cpp unicast_configs.cpp zones.cpp ${CMAKE_CURRENT_BINARY_DIR}/playbook.cpp
  PUBLIC starling::network starling::node_config
  PRIVATE starling::simulation starling::timed_plan)
# Nothing here is hot, and this nearly halves the time to compile it.
target_compile_options(starling_fleet PRIVATE -O1)

starling_program(starling-deploy SOURCES main.cpp LIBRARIES starling::fleet starling::network_flags)
