package io.ringpipe.examples.marketdata;

import io.ringpipe.examples.ChildJvm;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.List;

/** A subscriber's JVM, as the feed sees it. {@link FeedLink} is the other side. */
final class SubscriberProcess {
  interface ReportReader<R> {
    R readFrom(DataInput in) throws IOException;
  }

  private final String name;
  private final Process process;
  private final DataInputStream fromChild;

  SubscriberProcess(String name, List<String> flags, Class<?> main, String... args)
      throws IOException {
    this.name = name;
    process = ChildJvm.start(flags, main, args);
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
