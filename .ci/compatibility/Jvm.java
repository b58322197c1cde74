import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;

/** A child JVM that runs {@link Party} or a subclass. Closing it sends SIGKILL. */
final class Jvm implements AutoCloseable {
  private static final long DEADLINE_SECONDS = 30;

  private final String name;
  private final Process process;
  private final PrintWriter commands;
  private final BlockingQueue<String> answers = new LinkedBlockingQueue<>();
  private String command = "start";

  /** Takes the command that starts Java, then its class path and main class. */
  Jvm(String name, List<String> java, String classPath, String main, Path folder)
      throws IOException {
    this.name = name;
    List<String> line = new ArrayList<>(java);
    line.addAll(
        List.of(
            "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
            "--enable-native-access=ALL-UNNAMED",
            "-XX:-UsePerfData",
            "-Djna.tmpdir=" + folder,
            "-cp",
            classPath,
            main));
    // Files are named relative to this folder, which suits a Windows JVM too.
    process =
        new ProcessBuilder(line)
            .directory(folder.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    commands = new PrintWriter(process.outputWriter(), true);
    Thread reader = new Thread(() -> readAnswers(process.inputReader()));
    reader.setDaemon(true);
    reader.start();
  }

  private void readAnswers(BufferedReader output) {
    try {
      for (String line; (line = output.readLine()) != null; ) {
        answers.add(line);
      }
      answers.add("nothing, and exited");
    } catch (IOException e) {
      answers.add(e.toString());
    }
  }

  void begin(String command) {
    this.command = command;
    commands.println(command);
  }

  void expect(String pattern) throws InterruptedException {
    String answer = answers.poll(DEADLINE_SECONDS, SECONDS);
    if (answer == null || !answer.matches(pattern)) {
      throw new AssertionError(
          "To '%s', %s should answer '%s', but said %s"
              .formatted(command, name, pattern, answer == null ? "nothing in time" : answer));
    }
  }

  void order(String command) throws InterruptedException {
    begin(command);
    expect("ok");
  }

  /** Waits until a sleep of at least this length gives way to the next, and returns its length. */
  long awaitNextSleep(long shortestNanos) throws IOException {
    Path status = workerStatus();
    String sleeps = sleepCount(status);
    long sleepStart = System.nanoTime();
    long deadline = sleepStart + SECONDS.toNanos(DEADLINE_SECONDS);
    while (System.nanoTime() - deadline < 0 && answers.isEmpty()) {
      LockSupport.parkNanos(MICROSECONDS.toNanos(500));
      String latest = sleepCount(status);
      long now = System.nanoTime();
      if (!latest.equals(sleeps)) {
        if (now - sleepStart >= shortestNanos) {
          return now - sleepStart;
        }
        sleeps = latest;
        sleepStart = now;
      }
    }
    throw new AssertionError(name + " did not go to sleep in '" + command + "': " + answers);
  }

  private Path workerStatus() throws IOException {
    try (var threads = Files.newDirectoryStream(Path.of("/proc/" + process.pid() + "/task"))) {
      for (Path thread : threads) {
        if (isWorker(thread)) {
          return thread.resolve("status");
        }
      }
    }
    throw new AssertionError(name + " has no thread named " + Party.THREAD_NAME);
  }

  private static boolean isWorker(Path thread) {
    try {
      return Files.readString(thread.resolve("comm")).strip().equals(Party.THREAD_NAME);
    } catch (IOException threadEnded) {
      return false;
    }
  }

  private static String sleepCount(Path status) throws IOException {
    return Files.readAllLines(status).stream()
        .filter(line -> line.startsWith("voluntary_ctxt_switches"))
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public String toString() {
    return name;
  }
}
