package io.ringpipe.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.Receiver;
import io.ringpipe.internal.end.StreamReceiver;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.pipe.PipeReader;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Takes a receiver's messages until a count, a time-out or the end of a pipe's stream. */
final class Drain {
  interface Step {
    /** Takes up to so many of the messages that are waiting, and returns their number. */
    int takeSome(long most) throws IOException;
  }

  @Option(names = "--count", paramLabel = "N", description = "Stop after N messages.")
  private @Nullable Long count;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Quantities.Time.class,
      description =
          "Stop after this long without a message, such as 5s; exit 1 if --count is unmet.")
  private @Nullable Duration timeout;

  @Option(names = "--follow", description = "On a pipe, go on to the next writer's stream.")
  private boolean follow;

  /** Refuses bad options before anything is created. */
  void check() {
    if (count != null) {
      Settings.requireRange("--count", count, 0, Long.MAX_VALUE);
    }
  }

  void run(Receiver receiver, Step step) throws IOException, InterruptedException {
    long wanted = count == null ? Long.MAX_VALUE : count;
    long idleLimit = timeout == null ? Long.MAX_VALUE : timeout.toNanos();
    long received = 0;
    long idleSince = System.nanoTime();
    while (received < wanted) {
      boolean hadWork = await(receiver, idleLimit - (System.nanoTime() - idleSince));
      int written = step.takeSome(wanted - received);
      received += written;
      if (written > 0) {
        idleSince = System.nanoTime();
      } else if (!follow
          && receiver instanceof PipeReader reader
          && hasStreamEnded(reader, received)) {
        return;
      } else if (!hadWork && System.nanoTime() - idleSince >= idleLimit) {
        if (count != null) {
          throw new IOException(
              "Timed out after "
                  + received
                  + " of "
                  + count
                  + " messages from "
                  + receiver.path()
                  + ".");
        }
        return;
      }
    }
  }

  /** Makes one long wait, since each new one begins by spinning. A writer's death ends it. */
  private boolean await(Receiver receiver, long nanos) throws InterruptedException {
    if (!follow && receiver instanceof PipeReader reader) {
      return ((StreamReceiver) reader)
          .awaitUnless(() -> reader.streamState() == PipeReader.StreamState.BROKEN, nanos);
    }
    return receiver.await(nanos, NANOSECONDS);
  }

  private static boolean hasStreamEnded(PipeReader reader, long received) throws IOException {
    PipeReader.StreamState state = reader.streamState();
    if (state == PipeReader.StreamState.BROKEN) {
      throw new IOException(
          "The stream on "
              + reader.path()
              + " was cut short after "
              + received
              + " messages: its writer died or failed. Use --follow to wait for the next writer.");
    }
    if (state == PipeReader.StreamState.ENDED && !((StreamReceiver) reader).endedWholeStream()) {
      throw new IOException(
          "The "
              + received
              + " messages from "
              + reader.path()
              + " are not one whole stream: an earlier reader took its start, or more than one writer sent it. Send it again, or use --follow to take messages whatever their stream.");
    }
    return state == PipeReader.StreamState.ENDED;
  }
}
