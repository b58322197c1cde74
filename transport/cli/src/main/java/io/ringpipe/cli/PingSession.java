package io.ringpipe.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.Channel;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Folder;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.os.Os;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Two channels to an echoing JVM. All three are gone after close, which any thread may call. */
final class PingSession implements AutoCloseable {
  private static final List<String> INHERITED_PROPERTIES =
      List.of(Os.BACKEND_PROPERTY, "jna.tmpdir", "java.io.tmpdir");

  /** This side's ends, which stay open until the JVM exits. */
  static final class Link {
    private final Sender out;
    private final Receiver in;
    private final UnsafeBuffer request;
    private long answered;
    private final MessageHandler noteAnswer =
        (buffer, offset, length) -> answered = buffer.getLong(offset);

    private Link(Sender out, Receiver in, int size) {
      this.out = out;
      this.in = in;
      request = new UnsafeBuffer(new byte[size]);
    }

    /** Returns the nanoseconds that one message took there and back. */
    long roundTrip() throws InterruptedException, IOException {
      long number = answered + 1;
      request.putLong(0, number);
      long start = System.nanoTime();
      out.send(request, 0, request.capacity());
      in.receive(noteAnswer, 1);
      long nanos = System.nanoTime() - start;
      if (answered != number) {
        throw new IOException("Message " + number + " came back as " + answered + ".");
      }
      return nanos;
    }
  }

  private final String name = "ping-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
  private final Path requests = Folder.resolve(name + "-out");
  private final Path replies = Folder.resolve(name + "-back");
  private @Nullable Process echo;
  private boolean closed;

  Link connect(Kind kind, Waiting waiting, int size) throws IOException, InterruptedException {
    Link link;
    Process child;
    // So that a close comes wholly before or after, and nothing is made behind its back.
    synchronized (this) {
      if (closed) {
        throw new IOException("Interrupted.");
      }
      link =
          new Link(
              sized(PingEcho.describe(kind, waiting, requests), size).sender(),
              sized(PingEcho.describe(kind, waiting, replies), size).receiver(),
              size);
      child = startEcho(kind, waiting);
      echo = child;
    }
    while (link.in.receive(100, MILLISECONDS) == null) {
      if (!child.isAlive()) {
        throw new IOException("The echoing JVM exited with status " + child.exitValue() + ".");
      }
    }
    return link;
  }

  private static Channel<?> sized(Channel<?> channel, int size) {
    // Room for a reply beside the last one's chunk, which its reader may not have left yet.
    return channel.maxMessageSize(size).capacity(Math.max(1 << 20, 4L * size));
  }

  private Process startEcho(Kind kind, Waiting waiting) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED");
    command.add("--enable-native-access=ALL-UNNAMED");
    command.add("-XX:-UsePerfData");
    for (String property : INHERITED_PROPERTIES) {
      if (System.getProperty(property) != null) {
        command.add("-D" + property + "=" + System.getProperty(property));
      }
    }
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), PingEcho.class.getName()));
    command.addAll(List.of(kind.name(), waiting.name(), requests.toString(), replies.toString()));
    return new ProcessBuilder(command)
        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }

  @Override
  public synchronized void close() {
    closed = true;
    try {
      if (echo != null) {
        end(echo);
      }
      // Only now: an echo that was still opening would have made them anew.
      Files.deleteIfExists(requests);
      Files.deleteIfExists(replies);
    } catch (IOException e) {
      Terminal.warn("ping", "could not tidy up (" + e + "). Remove " + name + "-* with rm.");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void end(Process child) throws IOException, InterruptedException {
    child.getOutputStream().close();
    if (!child.waitFor(2, SECONDS)) {
      child.destroyForcibly().waitFor();
    }
  }
}
