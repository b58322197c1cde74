option(RINGPIPE_BUILD_INTEROP "Build the programs that Maven's cross-language tests run" OFF)

include(cxx.cmake)
if(NOT CMAKE_CXX_COMPILER)
  return()
endif()

ringpipe_add_cxx_program(ringpipe_hpp_test)
# Optimising it would take far longer than running it.
target_compile_options(ringpipe_hpp_test PRIVATE -O0)
target_compile_definitions(ringpipe_hpp_test PRIVATE
  RINGPIPE_GOLDEN_JOURNAL="${PROJECT_SOURCE_DIR}/../core/src/test/resources/golden/journal-v1/journal")
add_test(NAME cpp_header COMMAND ringpipe_hpp_test)
set_tests_properties(cpp_header PROPERTIES TIMEOUT 300)

if(RINGPIPE_BUILD_INTEROP)
  add_subdirectory(../interop ${PROJECT_BINARY_DIR}/interop)
endif()
