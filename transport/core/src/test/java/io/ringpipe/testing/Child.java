package io.ringpipe.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;

/** A real JVM that the test started, and talks to by lines. */
public final class Child {
  private static final String EXITED = "\0exited";

  private final Process process;
  private final Path errors;
  private final BlockingQueue<String> lines = new LinkedBlockingQueue<>();
  private final Thread pump;

  Child(Process process, Path errors) {
    this.process = process;
    this.errors = errors;
    pump = new Thread(this::pumpLines);
    pump.setDaemon(true);
    pump.start();
  }

  private void pumpLines() {
    try (BufferedReader reader = process.inputReader(UTF_8)) {
      reader.lines().forEach(lines::add);
    } catch (IOException | UncheckedIOException killed) {
      // Its output ends here either way.
    } finally {
      lines.add(EXITED);
    }
  }

  public long pid() {
    return process.pid();
  }

  public Process process() {
    return process;
  }

  public void tell(String line) throws IOException {
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  public String readLine() throws Exception {
    String line = lines.poll(Await.DEADLINE_SECONDS, SECONDS);
    if (line == null || line.equals(EXITED)) {
      fail(
          "The child " + (line == null ? "said nothing" : "exited") + ". Its stderr:\n" + stderr());
    }
    return line;
  }

  public String ask(String line) throws Exception {
    tell(line);
    return readLine();
  }

  /** Gives a command that must be answered with "ok". */
  public Child order(String line) throws Exception {
    assertEquals("ok", ask(line), line);
    return this;
  }

  public String stderr() throws IOException {
    return Files.readString(errors);
  }

  public int exitCode() throws Exception {
    assertTrue(process.waitFor(Await.DEADLINE_SECONDS, SECONDS), "The child did not exit");
    return process.exitValue();
  }

  /** Waits for the child to exit, and returns the lines that were not read yet. */
  public List<String> remainingLines() throws Exception {
    exitCode();
    pump.join();
    return lines.stream().filter(line -> !line.equals(EXITED)).toList();
  }

  /** Sends SIGKILL and waits until the process is gone. */
  public void kill() throws Exception {
    process.toHandle().destroyForcibly();
    exitCode();
  }

  /** Sends SIGSTOP and waits until every thread has stopped. */
  public void stop() throws Exception {
    signal("STOP");
    Await.until("the child has stopped", this::isStopped);
  }

  public void resume() throws Exception {
    signal("CONT");
  }

  public void signal(String name) throws Exception {
    assertEquals(
        0, new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid()).start().waitFor());
  }

  private boolean isStopped() {
    try (Stream<Path> tasks = Files.list(Path.of("/proc/" + pid() + "/task"))) {
      for (Path task : tasks.toList()) {
        if (!Files.readString(task.resolve("stat")).contains(") T ")) {
          return false;
        }
      }
      return true;
    } catch (IOException threadEnded) {
      return false;
    }
  }
}
