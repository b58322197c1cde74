package io.ringpipe.internal.os;

import java.io.IOException;
import java.nio.file.Path;

/** One way of reaching the operating system. {@link Backends} chooses one for the class loader. */
sealed interface Backend permits ForeignBackend, JnaBackend, PortableBackend {
  /**
   * Makes system calls that report why they failed. For one thread at a time. The foreign-function
   * API allocates a few bytes for each, until the JIT compiler removes them.
   */
  interface Caller {
    /** Returns the call's result, or minus its errno. */
    long call(Syscall call, long a, long b, long c, long d, long e, long f);

    default long call(Syscall call, long a, long b, long c) {
      return call(call, a, b, c, 0, 0, 0);
    }
  }

  /** Returns the word that selects this back end. */
  String name();

  /** Opens and maps a file that exists. */
  SharedFile open(Path path, boolean writable) throws IOException;

  /** Makes a system call from any thread, and allocates nothing. Returns -1 for any failure. */
  long call(Syscall call, long a, long b, long c, long d);

  /** The same with five arguments. */
  long call(Syscall call, long a, long b, long c, long d, long e);

  Caller newCaller();
}
