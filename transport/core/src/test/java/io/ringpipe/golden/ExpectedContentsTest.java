package io.ringpipe.golden;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.ring.Ring;
import io.ringpipe.service.Service;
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
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each golden file has a text beside it that says what a new end reads from it. */
class ExpectedContentsTest {
  private static final Path GOLDEN = Path.of("src/test/resources/golden");

  /** A receiver repairs after the dead only while it waits. */
  private static final int REPAIR_MILLIS = 200;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final List<String> lines = new ArrayList<>();

  static List<Path> goldenFiles() throws IOException {
    try (Stream<Path> paths = Files.walk(GOLDEN, 2)) {
      return paths
          .filter(path -> GOLDEN.relativize(path).getNameCount() == 2)
          .filter(path -> !path.toString().endsWith(".txt"))
          .sorted()
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("goldenFiles")
  void itHoldsWhatItsTextSays(Path golden) throws Exception {
    read(copyOf(golden));
    assertEquals(
        Files.readAllLines(Path.of(golden + ".txt")).stream()
            .filter(line -> !line.startsWith("#"))
            .toList(),
        lines);
  }

  private Path copyOf(Path golden) throws IOException {
    Path copy = sandbox.channel(golden.getFileName().toString());
    try (Stream<Path> files = Files.walk(golden)) {
      for (Path file : files.toList()) {
        Files.setPosixFilePermissions(
            Files.copy(file, copy.resolve(golden.relativize(file))),
            PosixFilePermissions.fromString(Files.isDirectory(file) ? "rwx------" : "rw-------"));
      }
    }
    return copy;
  }

  private void read(Path file) throws InterruptedException {
    switch (file.getFileName().toString()) {
      case "pipe" -> readPipe(sandbox.keep(Pipe.at(file).reader()));
      case "broadcast" -> drain(sandbox.keep(Broadcast.at(file).startAtOldest().subscriber()));
      case "journal" -> drain(sandbox.keep(Journal.at(file).reader()));
      case "board" -> readBoard(sandbox.keep(Board.at(file).reader()));
      case "service" -> readService(Service.at(file));
      case "mutex" -> readLock(sandbox.keep(SharedMutex.at(file).open()));
      case "spin-lock" -> readLock(sandbox.keep(SharedSpinLock.at(file).open()));
      case "counter" -> lines.add("count " + sandbox.keep(SharedCounter.at(file).open()).get());
      default -> drain(sandbox.keep(Ring.at(file).consumer()));
    }
  }

  private void readPipe(PipeReader reader) throws InterruptedException {
    drain(reader);
    if (reader.streamState() == PipeReader.StreamState.ENDED) {
      lines.add("end-of-stream");
      drain(reader);
    }
  }

  private void drain(Receiver receiver) throws InterruptedException {
    int count;
    do {
      count =
          receiver.receive(
              (buffer, offset, length) ->
                  lines.add(describe(receiver) + hex(buffer, offset, length)),
              1,
              REPAIR_MILLIS,
              MILLISECONDS);
    } while (count > 0);
  }

  private static String describe(Receiver receiver) {
    String line = "message";
    if (receiver instanceof Subscriber subscriber) {
      line += " sequence=" + subscriber.sequence();
    } else if (receiver instanceof JournalReader reader) {
      line += " sequence=" + reader.sequence() + " time=" + reader.timeNanos();
    }
    return line
        + (" type=" + receiver.type())
        + (receiver.redelivered() ? " redelivered" : "")
        + (receiver instanceof PipeReader reader && reader.more() ? " more" : "");
  }

  private void readBoard(BoardReader reader) {
    lines.add("watermark " + reader.watermark());
    for (long key : reader.keys()) {
      reader.get(
          key,
          (same, sequence, buffer, offset, length) ->
              lines.add(
                  "value key=" + key + " sequence=" + sequence + hex(buffer, offset, length)));
    }
  }

  private void readService(Service service) {
    sandbox
        .keep(service.server())
        .poll(
            (buffer, offset, length, reply) -> lines.add("request" + hex(buffer, offset, length)),
            16);
    lines.sort(null);
  }

  private void readLock(RobustLock lock) throws InterruptedException {
    assertTrue(lock.tryLock(30, SECONDS));
    lines.add(
        "region"
            + (lock.ownerDied() ? " owner-died" : "")
            + hex(lock.region(), 0, lock.region().capacity()));
    lock.unlock();
  }

  private static String hex(DirectBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.getBytes(offset, bytes);
    return " data=" + HexFormat.of().formatHex(bytes);
  }
}
