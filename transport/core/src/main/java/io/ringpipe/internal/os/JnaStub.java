package io.ringpipe.internal.os;

/**
 * The C library's {@code syscall}, as JNA binds it. {@link JnaLinker} defines a copy of this class
 * outside Ringpipe's class loader, so it must refer to no other class.
 */
final class JnaStub {
  private JnaStub() {}

  /** For the futex, as JNA takes time over each argument. */
  static native long syscall(long number, long a, long b, long c, long d);

  static native long syscall(long number, long a, long b, long c, long d, long e, long f);
}
