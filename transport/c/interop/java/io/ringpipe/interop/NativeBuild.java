package io.ringpipe.interop;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Builds the native code under target, on demand. The JVMs of a test run share the results. */
public final class NativeBuild {
  private static final Path TARGET = Path.of("target").toAbsolutePath();
  static final Path CMAKE = TARGET.resolve("cmake");
  private static final Path PACKAGES = TARGET.resolve("python");

  private static final Set<String> done = new HashSet<>();

  private interface Step {
    void run() throws Exception;
  }

  private NativeBuild() {}

  /** Returns the path of a C++ program from interop or examples. */
  public static Path program(String name) throws Exception {
    buildWithCmake();
    return CMAKE.resolve("bin").resolve(name);
  }

  static void buildWithCmake() throws Exception {
    once(
        "cmake",
        () -> {
          run(
              "configure",
              new ProcessBuilder(
                  "cmake", "-S", ".", "-B", CMAKE.toString(), "-DRINGPIPE_BUILD_INTEROP=ON"));
          String cores = "" + Runtime.getRuntime().availableProcessors();
          run("build", new ProcessBuilder("cmake", "--build", CMAKE.toString(), "-j", cores));
        });
  }

  /** Returns the command for a Python that has the package from this checkout. */
  static ProcessBuilder python(String... args) throws Exception {
    String python = Tools.requirePython("the tests that need Python");
    once(
        "python",
        () ->
            run(
                "pip",
                new ProcessBuilder(
                    python,
                    "-m",
                    "pip",
                    "install",
                    "--no-index",
                    "--no-deps",
                    "--no-build-isolation",
                    "--upgrade",
                    "--target",
                    PACKAGES.toString(),
                    "../python")));
    List<String> command = new ArrayList<>(List.of(python, "-B"));
    command.addAll(List.of(args));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("PYTHONPATH", PACKAGES.toString());
    return builder;
  }

  /**
   * Takes a step unless a JVM of this Maven run has, since a second could disturb running tests.
   */
  private static synchronized void once(String name, Step step) throws Exception {
    if (done.contains(name)) {
      return;
    }
    Path stamp = TARGET.resolve(name + ".stamp");
    String thisRun = System.getProperty("ringpipe.test.run", "" + System.nanoTime());
    try (FileChannel lock = FileChannel.open(TARGET.resolve(name + ".lock"), CREATE, WRITE)) {
      lock.lock();
      if (!Files.exists(stamp) || !Files.readString(stamp).equals(thisRun)) {
        step.run();
        Files.writeString(stamp, thisRun);
      }
    }
    done.add(name);
  }

  /** Runs a command and returns its output, which it also shows if the command fails. */
  static String run(String name, ProcessBuilder builder) throws Exception {
    Path log = TARGET.resolve(name + ".log");
    Process process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      boolean passed = process.waitFor(10, MINUTES) && process.exitValue() == 0;
      String output = Files.readString(log);
      assertTrue(passed, () -> builder.command() + " failed:\n" + output);
      return output;
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().waitFor();
    }
  }
}
