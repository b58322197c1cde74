package io.ringpipe.bench.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Function;
import com.sun.jna.Platform;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A child JVM that runs {@link ChildMain}. */
final class ChildJvm {
  // Linux's numbers, on x86-64 and aarch64 alike.
  private static final int SIGCONT = 18;
  private static final int SIGSTOP = 19;

  final Release release;

  private final Process process;
  private final BufferedReader answers;
  private final Path errors;
  private final String traits;
  private final boolean forked;

  /** The JVM itself, which in another PID namespace is a child of the process that was started. */
  private ProcessHandle jvm;

  ChildJvm(Process process, Release release, boolean forked, Path errors, String traits) {
    this.process = process;
    this.release = release;
    this.forked = forked;
    this.errors = errors;
    this.traits = traits;
    answers = process.inputReader(UTF_8);
    jvm = process.toHandle();
  }

  void order(Object... words) throws IOException {
    String line = Arrays.stream(words).map(String::valueOf).collect(Collectors.joining("\t"));
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  boolean hasAnswer() throws IOException {
    return answers.ready();
  }

  @Nullable String answer() throws IOException {
    if (forked && jvm.pid() == process.pid()) {
      jvm = process.children().findAny().orElse(jvm);
    }
    return answers.readLine();
  }

  void pause() {
    signal(SIGSTOP);
  }

  void resume() {
    signal(SIGCONT);
  }

  private void signal(int number) {
    if (jvm.isAlive()) {
      Function.getFunction(Platform.C_LIBRARY_NAME, "kill")
          .invokeInt(new Object[] {(int) jvm.pid(), number});
    }
  }

  void kill() {
    jvm.destroyForcibly();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  /** Gives up what is kept of a JVM that has ended. */
  void discard() throws IOException {
    process.destroy();
    Files.delete(errors);
  }

  String describeExit() throws IOException {
    return this + " ended with " + process.exitValue() + ": " + Files.readString(errors, UTF_8);
  }

  @Override
  public String toString() {
    return "JVM " + jvm.pid() + " (" + traits + ")";
  }
}
