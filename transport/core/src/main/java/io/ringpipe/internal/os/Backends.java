package io.ringpipe.internal.os;

import io.ringpipe.UnsupportedEnvironmentException;
import org.jspecify.annotations.Nullable;

/** Loads the back end, once for the class loader: the two kinds of lock cannot share a process. */
final class Backends {
  /** Stands for whichever of the two native back ends suits the JVM. */
  static final String LINUX = "linux";

  private static final String OR_PORTABLE =
      ", or use the portable back end: -D" + Os.BACKEND_PROPERTY + "=portable";

  /** A constant, so that calls through it are direct. After a failure it is a mere placeholder. */
  static final Backend CHOSEN;

  private static final @Nullable UnsupportedEnvironmentException FAILURE;

  static {
    Backend chosen = new PortableBackend();
    UnsupportedEnvironmentException failure = null;
    try {
      JvmCheck.requireFit();
      chosen = Os.PORTABLE ? chosen : loadNative(Os.REQUESTED_BACKEND);
    } catch (UnsupportedEnvironmentException e) {
      failure = e;
    }
    CHOSEN = chosen;
    FAILURE = failure;
  }

  private Backends() {}

  static void requireLoaded() {
    if (FAILURE != null) {
      throw new UnsupportedEnvironmentException(String.valueOf(FAILURE.getMessage()), FAILURE);
    }
  }

  private static Backend loadNative(String name) {
    String system = System.getProperty("os.name");
    String architecture = System.getProperty("os.arch");
    if (!system.equals("Linux") || !Syscall.hasNumbersFor(architecture)) {
      throw new UnsupportedEnvironmentException(
          "This is "
              + system
              + " on "
              + architecture
              + ". Run on Linux on x86-64 or aarch64"
              + OR_PORTABLE);
    }
    return switch (name) {
      case LINUX -> loadBest();
      case ForeignBackend.NAME -> loadForeign();
      case JnaBackend.NAME -> loadJna();
      default ->
          throw new UnsupportedEnvironmentException(
              "-D"
                  + Os.BACKEND_PROPERTY
                  + "="
                  + name
                  + " names no back end. Use linux, foreign, jna or portable.");
    };
  }

  private static Backend loadBest() {
    if (Runtime.version().feature() < ForeignBackend.FIRST_JDK || onlyJnaHasNativeAccess()) {
      return loadJna();
    }
    try {
      return loadForeign();
    } catch (UnsupportedEnvironmentException refused) {
      // JDK 22 and 23 refuse foreign calls if the flag names other modules, yet let JNA work.
      try {
        return loadJna();
      } catch (UnsupportedEnvironmentException e) {
        refused.addSuppressed(e);
        throw refused;
      }
    }
  }

  /** True under --enable-native-access=com.sun.jna, where a foreign call would draw a warning. */
  private static boolean onlyJnaHasNativeAccess() {
    Module own = Backends.class.getModule();
    ModuleLayer layer = own.getLayer();
    return layer != null
        && !hasNativeAccess(own)
        && layer.findModule("com.sun.jna").filter(Backends::hasNativeAccess).isPresent();
  }

  private static boolean hasNativeAccess(Module module) {
    try {
      return (boolean) Module.class.getMethod("isNativeAccessEnabled").invoke(module);
    } catch (ReflectiveOperationException e) {
      throw unchecked(e);
    }
  }

  private static Backend loadForeign() {
    int jdk = Runtime.version().feature();
    if (jdk < ForeignBackend.FIRST_JDK) {
      throw new UnsupportedEnvironmentException(
          "The foreign-function back end needs JDK "
              + ForeignBackend.FIRST_JDK
              + " or later, and this is JDK "
              + jdk
              + ". Leave -D"
              + Os.BACKEND_PROPERTY
              + " out.");
    }
    try {
      return new ForeignBackend();
    } catch (LinkageError e) {
      Module own = Backends.class.getModule();
      throw new UnsupportedEnvironmentException(
          "The JVM refuses foreign calls ("
              + rootOf(e)
              + "). Start Java with --enable-native-access="
              + (own.isNamed() ? own.getName() : "ALL-UNNAMED")
              + OR_PORTABLE,
          e);
    }
  }

  private static Backend loadJna() {
    try {
      Class.forName("com.sun.jna.Native", false, Backends.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new UnsupportedEnvironmentException(
          "JNA is missing, which makes the system calls before JDK "
              + ForeignBackend.FIRST_JDK
              + ". Add net.java.dev.jna:jna (on the module path also --add-modules com.sun.jna)"
              + OR_PORTABLE,
          e);
    }
    try {
      return new JnaBackend();
    } catch (LinkageError e) {
      throw new UnsupportedEnvironmentException(
          "JNA's native library cannot load ("
              + rootOf(e)
              + "). Point -Djna.tmpdir at a writable folder that allows executables, run on JDK "
              + ForeignBackend.FIRST_JDK
              + " or later"
              + OR_PORTABLE,
          e);
    }
  }

  private static Throwable rootOf(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause == null ? failure : rootOf(cause);
  }

  /** Passes on what a method handle threw, which is never a checked exception. */
  static RuntimeException unchecked(Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException e ? e : new IllegalStateException(failure);
  }
}
