include(../cpp/cxx.cmake)
if(CMAKE_CXX_COMPILER)
  ringpipe_add_cxx_program(itch_feed)
endif()
