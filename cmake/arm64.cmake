# Toolchain file for 64-bit Arm boards that run Debian 12 or a system based on it:
#
#   cmake -S . -B build-arm64 --toolchain cmake/arm64.cmake -DSTARLING_NODE_ONLY=ON -DCMAKE_SYSROOT=FOLDER
#
# scripts/make-sysroot makes such a folder. Leave it out if the :arm64 libraries are installed on this machine.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_LIBRARY_ARCHITECTURE aarch64-linux-gnu)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE arm64)

set(ENV{PKG_CONFIG_LIBDIR}
    "${CMAKE_SYSROOT}/usr/lib/aarch64-linux-gnu/pkgconfig:${CMAKE_SYSROOT}/usr/share/pkgconfig")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
if(CMAKE_SYSROOT)
  set(ENV{PKG_CONFIG_SYSROOT_DIR} "${CMAKE_SYSROOT}")
  set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
  set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
  set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
endif()

find_program(STARLING_QEMU NAMES qemu-aarch64 qemu-aarch64-static)
if(STARLING_QEMU)
  set(CMAKE_CROSSCOMPILING_EMULATOR ${STARLING_QEMU} -L "${CMAKE_SYSROOT}/")
endif()
