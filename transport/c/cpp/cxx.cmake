# The library needs no C++ compiler, so the programs that do are left out where there is none.
include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
else()
  message(STATUS "Skipping ${CMAKE_CURRENT_SOURCE_DIR}: there is no C++ compiler")
endif()

function(ringpipe_add_cxx_program name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE ringpipe::ringpipe Threads::Threads)
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wshadow
                                         $<$<BOOL:${RINGPIPE_WERROR}>:-Werror>)
  set_target_properties(${name} PROPERTIES CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
                                           RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()
