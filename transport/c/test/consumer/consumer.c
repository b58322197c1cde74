/* Uses the installed library as an outside project would, and prints its version. */
#include <ringpipe.h>
#include <stdio.h>

int main(void) {
  ringpipe_end *writer = NULL;
  if (ringpipe_open_pipe_writer("orders", NULL, &writer) != RINGPIPE_OK ||
      ringpipe_send(writer, "buy", 3, 0) != RINGPIPE_OK) {
    puts(ringpipe_error_message());
    return 1;
  }
  ringpipe_close(writer);
  puts(ringpipe_version());
  return 0;
}
