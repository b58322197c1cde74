package io.ringpipe.examples.marketdata;

import java.io.DataInput;
import java.io.DataInputStream;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A subscriber's JVM, as the feed sees it. {@link FeedLink} is the other side. */
final class SubscriberProcess {
  interface ReportReader<R> {
    R readFrom(DataInput in) throws IOException;
  }

  private static final List<String> FLAGS =
      List.of(
          "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
          "--enable-native-access=ALL-UNNAMED",
          "-Xmx64m",
          "-XX:-UsePerfData",
          // Standard output carries the report.
          "-Xlog:disable",
          "-Xlog:all=warning:stderr");

  private final String name;
  private final Process process;
  private final DataInputStream fromChild;

  SubscriberProcess(String name, List<String> flags, Class<?> main, String... args)
      throws IOException {
    this.name = name;
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(FLAGS);
    command.addAll(flags);
    for (String property : System.getProperties().stringPropertyNames()) {
      if (property.startsWith("ringpipe.")
          || property.startsWith("jna.")
          || property.equals("java.io.tmpdir")) {
        command.add("-D" + property + "=" + System.getProperty(property));
      }
    }
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.add(main.getName());
    command.addAll(List.of(args));
    process = new ProcessBuilder(command).redirectError(Redirect.INHERIT).start();
    fromChild = new DataInputStream(process.getInputStream());
  }

  String name() {
    return name;
  }

  boolean isAlive() {
    return process.isAlive();
  }

  long pid() {
    return process.pid();
  }

  /** Waits until the JVM has started. */
  void awaitReady() throws IOException {
    awaitSignal();
  }

  /** Makes it subscribe, and waits until it has. */
  void join() throws IOException {
    try {
      process.getOutputStream().write(FeedLink.SIGNAL);
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw endedEarly();
    }
    awaitSignal();
  }

  private void awaitSignal() throws IOException {
    if (fromChild.read() != FeedLink.SIGNAL) {
      throw endedEarly();
    }
  }

  <R> R awaitReport(ReportReader<R> reader) throws IOException {
    try {
      return reader.readFrom(fromChild);
    } catch (IOException e) {
      throw endedEarly();
    }
  }

  private IOException endedEarly() {
    kill();
    return new IOException(
        "The subscriber " + name + " ended early, with status " + process.exitValue() + ".");
  }

  /** Sends SIGKILL, and waits until the process is gone. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }
}
