package io.ringpipe.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.internal.os.Os;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A test's folder, ends and child JVMs, all of which are gone when it is over. */
public final class Sandbox implements BeforeEachCallback, AfterEachCallback {
  private final List<Child> children = new CopyOnWriteArrayList<>();
  private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();
  private Path root;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    Path sharedMemory = Path.of("/dev/shm");
    root =
        Files.createTempDirectory(
            Files.isDirectory(sharedMemory)
                ? sharedMemory
                : Path.of(System.getProperty("java.io.tmpdir")),
            "ringpipe-test-");
    Files.createDirectory(folder());
  }

  /** Returns the folder for channels, which is every child's RINGPIPE_DIR. */
  public Path folder() {
    return root.resolve("channels");
  }

  public Path channel(String name) {
    return folder().resolve(name);
  }

  /** Returns a path for a file that is no channel. */
  public Path scratch(String name) {
    return root.resolve(name);
  }

  /** Closes something at the end of the test. */
  public <T extends AutoCloseable> T keep(T closeable) {
    opened.add(closeable);
    return closeable;
  }

  /** Returns the command for a JVM on this class path and back end, with further flags. */
  public ProcessBuilder java(List<String> flags, Class<?> main, String... args) {
    List<String> command = javaCommand();
    if (!flags.contains("-cp")) {
      command.addAll(ClassArchive.classPathFlags());
    }
    command.addAll(flags);
    command.add(main.getName());
    command.addAll(List.of(args));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("RINGPIPE_DIR", folder().toString());
    builder.environment().remove("JAVA_TOOL_OPTIONS");
    return builder;
  }

  static List<String> javaCommand() {
    return new ArrayList<>(
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
            "--enable-native-access=ALL-UNNAMED",
            "-D" + Os.BACKEND_PROPERTY + "=" + Os.backendName(),
            "-Djna.tmpdir=" + System.getProperty("java.io.tmpdir"),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData"));
  }

  /**
   * Starts a command behind another that changes its surroundings, such as prlimit or unshare.
   * Skips the test where the host does not allow that.
   */
  public Child startBehind(List<String> prefix, ProcessBuilder builder) throws Exception {
    List<String> probe = new ArrayList<>(prefix);
    probe.add("true");
    assumeTrue(succeeds(probe), "This host does not allow " + prefix);
    builder.command().addAll(0, prefix);
    return start(builder);
  }

  /** Runs a command, and tells whether it is installed and exits with 0. */
  public static boolean succeeds(List<String> command) throws InterruptedException {
    try {
      return new ProcessBuilder(command)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start()
              .waitFor()
          == 0;
    } catch (IOException notInstalled) {
      return false;
    }
  }

  /** Returns a prefix that runs a shell command in a mount namespace of its own, then the rest. */
  public static List<String> withMounts(String script) {
    return List.of("unshare", "--mount", "sh", "-c", script + " && exec \"$@\"", "sh");
  }

  /** Returns the entries of this JVM's class path. */
  public static List<String> classPath() {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
        .filter(entry -> !entry.isEmpty())
        .toList();
  }

  public Child start(Class<?> main, String... args) throws IOException {
    return start(java(List.of(), main, args));
  }

  public Child start(ProcessBuilder builder) throws IOException {
    Path errors = Files.createTempFile(root, "stderr", "");
    Child child = new Child(builder.redirectError(errors.toFile()).start(), errors);
    children.add(child);
    return child;
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    Thread.interrupted();
    for (Child child : children) {
      child.process().descendants().forEach(ProcessHandle::destroyForcibly);
      child.kill();
      child.process().destroy();
    }
    for (AutoCloseable closeable : opened) {
      closeable.close();
    }
    children.clear();
    opened.clear();
    deleteTree(root);
  }

  static void deleteTree(Path root) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
