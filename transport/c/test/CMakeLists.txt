find_path(RINGPIPE_GOLDEN_DIR v1/pipe NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH
          PATHS ${PROJECT_SOURCE_DIR}/../core/src/test/resources/golden)
if(NOT RINGPIPE_GOLDEN_DIR)
  message(FATAL_ERROR "The tests need the golden files. Pass -DRINGPIPE_BUILD_TESTS=OFF to do without.")
endif()

# The checksums are the library's private ones, which journal_test checks against known values.
add_library(ringpipe_test_support STATIC harness.c journal_maker.c ../src/checksum.c)
target_include_directories(ringpipe_test_support PUBLIC ../src)
target_compile_definitions(ringpipe_test_support PUBLIC _GNU_SOURCE
                           PRIVATE GOLDEN_DIR="${RINGPIPE_GOLDEN_DIR}")
target_compile_options(ringpipe_test_support PUBLIC ${RINGPIPE_C_WARNINGS})
target_link_libraries(ringpipe_test_support PUBLIC ringpipe Threads::Threads)

foreach(subject board broadcast files fork fuzz golden journal kill pipe ring service waiting)
  add_executable(${subject}_test ${subject}_test.c)
  target_link_libraries(${subject}_test PRIVATE ringpipe_test_support)
  add_test(NAME ${subject} COMMAND ${subject}_test)
  set_tests_properties(${subject} PROPERTIES TIMEOUT 600)
endforeach()

if(NOT CMAKE_CROSSCOMPILING AND NOT RINGPIPE_SANITIZE)
  add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check ${CMAKE_COMMAND}
                                ${PROJECT_BINARY_DIR} ${CMAKE_C_COMPILER} ${CMAKE_INSTALL_LIBDIR})
endif()
