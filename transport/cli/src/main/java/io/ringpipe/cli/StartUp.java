package io.ringpipe.cli;

import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.internal.os.Os;
import java.io.File;

/** Shortens the start of a command, by means that a library must not use in another's JVM. */
final class StartUp {
  /** The launcher sets this to a folder that holds JNA's native library, unpacked, for each CPU. */
  private static final String NATIVE_FOLDER_PROPERTY = "ringpipe.native.dir";

  private StartUp() {}

  /** Spares picocli and JNA the work that no command needs. */
  static void configureLibraries() {
    // Options that take a time name their own converter.
    setDefault("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    setDefault("picocli.disable.closures", "true");
    // Otherwise JNA runs ldconfig to find libraries, and Ringpipe loads none.
    setDefault("jna.platform.library.path", "");
    String natives = System.getProperty(NATIVE_FOLDER_PROPERTY);
    if (natives != null) {
      String cpu = System.getProperty("os.arch").equals("aarch64") ? "aarch64" : "x86-64";
      setDefault("jna.boot.library.path", new File(natives, "linux-" + cpu).getPath());
    }
  }

  /** Links the system calls on a second core, while the first parses the arguments. */
  static Thread loadBackendInBackground() {
    Thread loader = new Thread(StartUp::loadBackend, "ringpipe-backend-loader");
    loader.start();
    return loader;
  }

  private static void loadBackend() {
    try {
      Os.requireUsable();
    } catch (UnsupportedEnvironmentException e) {
      // A command that needs the back end gets the same failure, and reports it.
    }
  }

  static void awaitEnd(Thread loader) {
    try {
      loader.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void setDefault(String property, String value) {
    System.getProperties().putIfAbsent(property, value);
  }
}
