package io.ringpipe.internal.os;

import java.io.IOException;

/** A system call was refused whatever its arguments. The message names the cause and the remedy. */
public final class CallDeniedException extends IOException {
  private static final long serialVersionUID = 1;

  CallDeniedException(Syscall call, String error) {
    super(
        "the system call "
            + call
            + " is denied ("
            + error
            + "), by a seccomp filter or by a kernel"
            + " older than Linux 4.11. Allow "
            + call
            + " in the container's seccomp profile or the"
            + " service's SystemCallFilter, or use the portable back end: -D"
            + Os.BACKEND_PROPERTY
            + "=portable");
  }
}
