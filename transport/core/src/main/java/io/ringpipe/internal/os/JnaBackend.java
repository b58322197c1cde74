package io.ringpipe.internal.os;

import com.sun.jna.Native;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/** Calls the C library's {@code syscall} through JNA's direct mapping, which allocates nothing. */
final class JnaBackend implements Backend {
  static final String NAME = "jna";

  private static final Class<?> STUB = JnaLinker.bindStub();

  /** Takes a number and four arguments. */
  private static final MethodHandle SHORT_SYSCALL = JnaLinker.syscall(STUB, 5);

  /** Takes a number and six arguments. */
  private static final MethodHandle SYSCALL = JnaLinker.syscall(STUB, 7);

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public SharedFile open(Path path, boolean writable) throws IOException {
    return LinuxFile.open(newCaller(), path, writable);
  }

  @Override
  public long call(Syscall call, long a, long b, long c, long d) {
    try {
      return (long) SHORT_SYSCALL.invokeExact(call.number, a, b, c, d);
    } catch (Throwable e) {
      throw Backends.unchecked(e);
    }
  }

  @Override
  public long call(Syscall call, long a, long b, long c, long d, long e) {
    return syscall(call, a, b, c, d, e, 0);
  }

  @Override
  public Caller newCaller() {
    return (call, a, b, c, d, e, f) -> {
      long result = syscall(call, a, b, c, d, e, f);
      return result == -1 ? -Native.getLastError() : result;
    };
  }

  private static long syscall(Syscall call, long a, long b, long c, long d, long e, long f) {
    try {
      return (long) SYSCALL.invokeExact(call.number, a, b, c, d, e, f);
    } catch (Throwable failure) {
      throw Backends.unchecked(failure);
    }
  }
}
