package io.ringpipe.internal.os;

import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * Calls the C library's {@code syscall} through the foreign-function API of JDK 22 and later. This
 * source is Java 17, so it links by reflection, once. The handles are constants, which the JIT
 * compiler turns into direct calls.
 */
final class ForeignBackend implements Backend {
  static final String NAME = "foreign";
  static final int FIRST_JDK = 22;

  /** Room for the state that a call captures, which on Linux is errno alone. */
  private static final int CALL_STATE_BYTES = 16;

  /** Takes a number and five arguments. */
  private static final MethodHandle SYSCALL;

  /** Takes a memory segment for errno, a number and six arguments. */
  private static final MethodHandle SYSCALL_WITH_ERRNO;

  private static final Method SEGMENT_OF_BUFFER;

  static {
    try {
      Class<?> option = type("Linker$Option");
      Object variadic = option.getMethod("firstVariadicArg", int.class).invoke(null, 1);
      Object captureErrno =
          option
              .getMethod("captureCallState", String[].class)
              .invoke(null, (Object) new String[] {"errno"});
      SYSCALL = linkSyscall(6, List.of(variadic));
      MethodHandle capturing = linkSyscall(7, List.of(variadic, captureErrno));
      SYSCALL_WITH_ERRNO = capturing.asType(capturing.type().changeParameterType(0, Object.class));
      SEGMENT_OF_BUFFER = type("MemorySegment").getMethod("ofBuffer", Buffer.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private static MethodHandle linkSyscall(int longs, List<Object> options)
      throws ReflectiveOperationException {
    Class<?> linkerType = type("Linker");
    Object linker = linkerType.getMethod("nativeLinker").invoke(null);
    Object library = linkerType.getMethod("defaultLookup").invoke(linker);
    Optional<?> function =
        (Optional<?>)
            type("SymbolLookup").getMethod("find", String.class).invoke(library, "syscall");

    Object javaLong = type("ValueLayout").getField("JAVA_LONG").get(null);
    Object parameters = arrayOf(type("MemoryLayout"), Collections.nCopies(longs, javaLong));
    Object signature =
        type("FunctionDescriptor")
            .getMethod("of", type("MemoryLayout"), parameters.getClass())
            .invoke(null, javaLong, parameters);

    Object optionArray = arrayOf(type("Linker$Option"), options);
    return (MethodHandle)
        linkerType
            .getMethod(
                "downcallHandle",
                type("MemorySegment"),
                type("FunctionDescriptor"),
                optionArray.getClass())
            .invoke(linker, function.orElseThrow(), signature, optionArray);
  }

  private static Class<?> type(String name) throws ClassNotFoundException {
    return Class.forName("java.lang.foreign." + name);
  }

  private static Object arrayOf(Class<?> type, List<Object> elements) {
    return elements.toArray((Object[]) Array.newInstance(type, 0));
  }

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
    return call(call, a, b, c, d, 0);
  }

  @Override
  public long call(Syscall call, long a, long b, long c, long d, long e) {
    try {
      return (long) SYSCALL.invokeExact(call.number, a, b, c, d, e);
    } catch (Throwable failure) {
      throw Backends.unchecked(failure);
    }
  }

  @Override
  public Caller newCaller() {
    ByteBuffer errno = ByteBuffer.allocateDirect(CALL_STATE_BYTES).order(ByteOrder.nativeOrder());
    Object segment;
    try {
      segment = SEGMENT_OF_BUFFER.invoke(null, errno);
    } catch (ReflectiveOperationException e) {
      throw Backends.unchecked(e);
    }
    return (call, a, b, c, d, e, f) -> {
      try {
        long result = (long) SYSCALL_WITH_ERRNO.invokeExact(segment, call.number, a, b, c, d, e, f);
        return result == -1 ? -errno.getInt(0) : result;
      } catch (Throwable failure) {
        throw Backends.unchecked(failure);
      }
    };
  }
}
