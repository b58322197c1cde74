package io.ringpipe.golden;

import static io.ringpipe.golden.GoldenFiles.CONSUMED;
import static io.ringpipe.golden.GoldenFiles.SENT;
import static io.ringpipe.golden.GoldenFiles.message;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.internal.file.Header;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.sync.RobustLock;
import io.ringpipe.sync.SharedCounter;
import io.ringpipe.sync.SharedMutex;
import io.ringpipe.sync.SharedSpinLock;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The files that each format version wrote open whole, and go on working. */
@Tag("contract")
@ParameterizedClass(name = "version {0}")
@MethodSource("versions")
class GoldenFilesTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Parameter int version;

  static IntStream versions() {
    return IntStream.rangeClosed(1, Header.FORMAT_VERSION);
  }

  private Path copyOf(String name) throws IOException {
    return copyOf("v" + version, name);
  }

  private Path copyOf(String folder, String name) throws IOException {
    Path copy =
        Files.copy(Path.of("src/test/resources/golden", folder, name), sandbox.channel(name));
    return Files.setPosixFilePermissions(copy, PosixFilePermissions.fromString("rw-------"));
  }

  private static void expect(Receiver receiver, int n) throws InterruptedException {
    assertArrayEquals(message(n), receiver.receive(30, SECONDS), "message " + n);
    assertEquals(n, receiver.type());
  }

  private static void expectNewTraffic(Sender sender, Receiver receiver)
      throws InterruptedException {
    for (int n = 200; n < 300; n++) {
      sender.type(n);
      assertTrue(sender.send(message(n), 30, SECONDS));
      expect(receiver, n);
    }
  }

  @Test
  void pipe() throws Exception {
    Pipe pipe = Pipe.at(copyOf("pipe"));
    PipeReader reader = sandbox.keep(pipe.reader());
    for (int n = CONSUMED + 1; n <= SENT; n++) {
      expect(reader, n);
      assertEquals(n == CONSUMED + 1, reader.redelivered());
      assertEquals(n == SENT - 1, reader.more());
    }
    assertNull(reader.receive(30, SECONDS));
    assertEquals(PipeReader.StreamState.ENDED, reader.streamState());
    expectNewTraffic(sandbox.keep(pipe.writer()), reader);
  }

  @ParameterizedTest
  @EnumSource
  void ring(Ring.Mode mode) throws Exception {
    String folder = "v" + version + (mode == Ring.Mode.LEASED ? "-leases" : "");
    Ring ring = Ring.at(copyOf(folder, GoldenFiles.nameOf(mode))).mode(mode);
    RingConsumer consumer = sandbox.keep(ring.consumer());
    for (int n = CONSUMED + 1; n <= SENT; n++) {
      expect(consumer, n);
      assertEquals(n == CONSUMED + 1 ? 2 : 1, consumer.attempts());
    }
    expectNewTraffic(sandbox.keep(ring.producer()), consumer);
  }

  @Test
  void broadcast() throws Exception {
    Broadcast broadcast = Broadcast.at(copyOf("broadcast"));
    Subscriber subscriber = sandbox.keep(broadcast.startAt(CONSUMED).subscriber());
    for (int n = CONSUMED; n <= SENT; n++) {
      expect(subscriber, n);
      assertEquals(n, subscriber.sequence());
    }
    expectNewTraffic(sandbox.keep(broadcast.publisher()), subscriber);
    assertEquals(SENT + 100, subscriber.sequence());
  }

  @Test
  void board() throws Exception {
    Board board = Board.at(copyOf("board"));
    BoardReader reader = sandbox.keep(board.reader());
    assertEquals(SENT, reader.watermark());
    assertArrayEquals(new long[] {-2, -1, 1, 2}, reader.keys());
    List<Long> sequences = new ArrayList<>();
    for (long key : reader.keys()) {
      reader.get(key, (same, sequence, buffer, offset, length) -> sequences.add(sequence));
      assertArrayEquals(message(sequences.get(sequences.size() - 1).intValue()), reader.get(key));
    }
    assertEquals(List.of(70L, 66L, 68L, 69L), sequences);
    BoardWriter writer = sandbox.keep(board.writer());
    writer.put(0, message(1));
    assertEquals(5, writer.size());
    assertArrayEquals(message(1), reader.get(0));
  }

  @Test
  void locks() throws Exception {
    for (RobustLock lock :
        List.of(
            sandbox.keep(SharedMutex.at(copyOf("mutex")).open()),
            sandbox.keep(SharedSpinLock.at(copyOf("spin-lock")).open()))) {
      assertTrue(lock.tryLock(30, SECONDS));
      assertTrue(lock.ownerDied());
      assertEquals(SENT, lock.region().getLong(8));
      lock.unlock();
    }
  }

  @Test
  void counter() throws Exception {
    assertEquals(-(1L << 40), sandbox.keep(SharedCounter.at(copyOf("counter")).open()).get());
  }
}
