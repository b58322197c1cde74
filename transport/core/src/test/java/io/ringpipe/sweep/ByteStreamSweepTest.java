package io.ringpipe.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Waiting;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeOutputStream;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Kills the stream adapters after each store. A clean end must mean one whole stream. */
class ByteStreamSweepTest {
  private static final String FIRST = "first ".repeat(30);
  private static final String RETRY = "retry ".repeat(30);

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private static Pipe pipeOn(Stage stage) {
    return stage
        .staged(Pipe.at(stage.path))
        .capacity(1024)
        .maxMessageSize(64)
        .waiting(Waiting.SLEEP);
  }

  private static void write(Pipe pipe, String text) throws IOException {
    try (OutputStream out = pipe.outputStream()) {
      out.write(text.getBytes(UTF_8));
    }
  }

  /** Reads streams, each with a reader of its own, and returns those that ended cleanly. */
  private static List<String> readThroughRetry(Pipe pipe) {
    List<String> clean = new ArrayList<>();
    for (int readers = 0; readers < 3 && !clean.contains(RETRY); readers++) {
      try (InputStream in = pipe.inputStream()) {
        clean.add(new String(in.readAllBytes(), UTF_8));
      } catch (IOException e) {
        assertTrue(e.getMessage().matches(".*(cut short|not one whole stream).*"), e::getMessage);
      }
    }
    return clean;
  }

  private void sweep(Function<Stage, Sweep.Scene> setUp) {
    assertTrue(
        Sweep.run(sandbox.channel("swept"), Sweep.Fate.DIES, Access::isCrashPoint, setUp) > 5);
  }

  private static void assertOnlyWholeStreams(List<String> clean) {
    assertTrue(
        clean.equals(List.of(RETRY)) || clean.equals(List.of(FIRST, RETRY)), clean::toString);
  }

  @Test
  void aRetryIsReadWholeWhereverTheWriterBeforeItDied() {
    sweep(
        stage -> {
          Pipe pipe = pipeOn(stage);
          PipeOutputStream out = stage.keep(pipe.outputStream());
          return new Sweep.Scene(
              () -> {
                out.write(FIRST.getBytes(UTF_8));
                out.close();
              },
              () -> Actor.posthumously(out),
              () -> {},
              () -> {
                write(pipe, RETRY);
                assertOnlyWholeStreams(readThroughRetry(pipe));
              });
        });
  }

  @Test
  void aStreamLeftOpenJoinsNoRetryWhereverTheWriterBetweenThemDied() {
    sweep(
        stage -> {
          Pipe pipe = pipeOn(stage);
          try (PipeWriter writer = pipe.writer()) {
            assertTrue(writer.trySend("half".getBytes(UTF_8)));
          }
          return new Sweep.Scene(
              () -> write(pipe, FIRST),
              () -> {},
              () -> {},
              () -> {
                write(pipe, RETRY);
                assertOnlyWholeStreams(readThroughRetry(pipe));
              });
        });
  }

  @Test
  void aSuccessorNeverTakesTheRestOfAStreamForAllOfIt() {
    sweep(
        stage -> {
          Pipe pipe = pipeOn(stage);
          World.uninterrupted(
              () -> {
                write(pipe, FIRST);
                write(pipe, FIRST);
                write(pipe, RETRY);
                return null;
              });
          InputStream in = stage.keep(pipe.inputStream());
          return new Sweep.Scene(
              in::readAllBytes,
              () -> Actor.posthumously(in),
              () -> {},
              () -> {
                List<String> clean = readThroughRetry(pipe);
                assertTrue(
                    clean.equals(List.of(FIRST, RETRY))
                        || clean.equals(List.of(FIRST, FIRST, RETRY)),
                    clean::toString);
              });
        });
  }
}
