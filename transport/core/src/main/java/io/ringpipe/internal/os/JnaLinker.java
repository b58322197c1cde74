package io.ringpipe.internal.os;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import org.agrona.UnsafeApi;

/** Binds {@link JnaStub} so that JNA keeps no undeployed application's class loader alive. */
final class JnaLinker {
  private static final String COPY_PREFIX = "io/ringpipe/jna/S";

  private JnaLinker() {}

  /** Returns the copy of the stub whose methods are bound. */
  static Class<?> bindStub() {
    // Binding leaves JNA's objects in thread locals, which a server's pooled thread would keep.
    Executor passingThread =
        task -> {
          Thread thread = new Thread(null, task, "ringpipe-jna-loader", 0, false);
          thread.setContextClassLoader(null);
          thread.start();
        };
    try {
      return CompletableFuture.supplyAsync(JnaLinker::bindOnThisThread, passingThread).join();
    } catch (CompletionException e) {
      throw new LinkageError("JNA cannot bind syscall", e);
    }
  }

  private static Class<?> bindOnThisThread() {
    JnaScratchFolder.during(Native::getLastError);
    String random = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    // JNA's cleaner thread runs for as long as a library is open. The option makes this handle ours
    // alone to close, and the bound function outlives it, since the C library is never unloaded.
    try (NativeLibrary process = NativeLibrary.getProcess(Map.of("ringpipe", random))) {
      Class<?> stub = defineCopyOfStub(random);
      Native.register(stub, process);
      return stub;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the stub's method that takes so many longs. */
  static MethodHandle syscall(Class<?> stub, int longs) {
    Class<?>[] parameters = new Class<?>[longs];
    Arrays.fill(parameters, long.class);
    try {
      Method syscall = stub.getDeclaredMethod("syscall", parameters);
      syscall.setAccessible(true);
      return MethodHandles.lookup().unreflect(syscall);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The stub has no syscall of " + longs + " longs", e);
    }
  }

  /**
   * JNA holds a global JNI reference to each method that it binds, and through it to the method's
   * class loader. So the class goes into the platform loader, which stays anyway. Its name is new
   * each time, as each deployment may bind it to a different copy of JNA.
   */
  private static Class<?> defineCopyOfStub(String random) throws IOException {
    String original = JnaStub.class.getName().replace('.', '/');
    // With a name of the same length, the rest of the class file stays valid.
    String copy = (COPY_PREFIX + random).substring(0, original.length());
    try (InputStream in = JnaStub.class.getResourceAsStream("JnaStub.class")) {
      String classFile = new String(Objects.requireNonNull(in).readAllBytes(), ISO_8859_1);
      byte[] renamed = classFile.replace(original, copy).getBytes(ISO_8859_1);
      return UnsafeApi.defineClass(
          null, renamed, 0, renamed.length, ClassLoader.getPlatformClassLoader(), null);
    }
  }
}
