ringpipe_add_cxx_program(party)
ringpipe_add_cxx_program(dump)
target_compile_options(dump PRIVATE -O0)
