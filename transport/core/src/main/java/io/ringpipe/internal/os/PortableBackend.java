package io.ringpipe.internal.os;

import java.io.IOException;
import java.nio.file.Path;

/** Uses the JDK alone. It answers each system call as a kernel that lacks it would. */
final class PortableBackend implements Backend {
  static final String NAME = "portable";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public SharedFile open(Path path, boolean writable) throws IOException {
    return PortableFile.open(path, writable);
  }

  @Override
  public long call(Syscall call, long a, long b, long c, long d) {
    return -1;
  }

  @Override
  public long call(Syscall call, long a, long b, long c, long d, long e) {
    return call(call, a, b, c, d);
  }

  @Override
  public Caller newCaller() {
    return (call, a, b, c, d, e, f) -> -Errno.ENOSYS;
  }
}
