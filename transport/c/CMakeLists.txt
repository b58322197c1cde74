cmake_minimum_required(VERSION 3.16)
project(ringpipe VERSION 1.2.0 LANGUAGES C
        DESCRIPTION "Shared-memory messaging that survives any process being killed or paused")

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "Ringpipe's C library is for Linux. Use the Java library on other systems.")
endif()

set(top_level OFF)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(top_level ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
  endif()
endif()

option(BUILD_SHARED_LIBS "Build a shared library, and not a static one" ${top_level})
option(RINGPIPE_BUILD_TESTS "Build the tests" ${top_level})
option(RINGPIPE_BUILD_EXAMPLES "Build the examples" ${top_level})
option(RINGPIPE_WERROR "Make warnings errors" OFF)
set(RINGPIPE_SANITIZE "" CACHE STRING "Sanitizers for all targets, such as address,undefined")

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
find_package(Threads REQUIRED)

if(RINGPIPE_SANITIZE)
  add_compile_options(-fsanitize=${RINGPIPE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g)
  add_link_options(-fsanitize=${RINGPIPE_SANITIZE})
endif()

set(RINGPIPE_C_WARNINGS -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
                        -Wmissing-prototypes -Wvla $<$<BOOL:${RINGPIPE_WERROR}>:-Werror>)

file(GLOB sources CONFIGURE_DEPENDS src/*.c)
add_library(ringpipe ${sources})
add_library(ringpipe::ringpipe ALIAS ringpipe)
target_include_directories(ringpipe PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_options(ringpipe PRIVATE ${RINGPIPE_C_WARNINGS})
# Before glibc 2.34, pthread_atfork lies in a library of its own.
target_link_libraries(ringpipe PRIVATE ${CMAKE_THREAD_LIBS_INIT})
set_target_properties(ringpipe PROPERTIES
  C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden
  POSITION_INDEPENDENT_CODE ON VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ringpipe)
install(TARGETS ringpipe EXPORT ringpipe)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT ringpipe NAMESPACE ringpipe:: FILE ringpipe-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(ringpipe-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ringpipe-config-version.cmake DESTINATION ${package_dir})

# Paths are relative to the file itself, so that an installation may be moved.
file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/ringpipe.pc.in ringpipe.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ringpipe.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(RINGPIPE_BUILD_TESTS)
  enable_testing()
  foreach(folder test cpp)
    if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
      add_subdirectory(${folder})
    endif()
  endforeach()
endif()
if(RINGPIPE_BUILD_EXAMPLES AND EXISTS ${PROJECT_SOURCE_DIR}/examples/CMakeLists.txt)
  add_subdirectory(examples)
endif()
