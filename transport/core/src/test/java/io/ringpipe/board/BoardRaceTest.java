package io.ringpipe.board;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.EndClosedException;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Letter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** What happens in the middle of another end's call. */
class BoardRaceTest extends BoardFixture {
  private final Tripwire wire = new Tripwire();

  @Test
  void aWriterMayPauseOrDieAfterAnyStore() throws Exception {
    BoardWriter writer = sandbox.keep(wire.on(board).writer());
    BoardReader reader = reader();
    Mirror mirror = new Mirror(reader);
    Map<Long, Long> after = new HashMap<>();
    SplittableRandom random = new SplittableRandom(3);
    int[] stores = {0};
    for (long step = 1; step <= 24; step++) {
      Map<Long, Long> before = Map.copyOf(after);
      wire.afterStore =
          () -> {
            Map<Long, Long> seen = mirror.refresh();
            assertTrue(seen.equals(before) || seen.equals(after), seen::toString);
            assertEquals(seen, Mirror.lookUpAll(reader));
            takeOverACopy(seen);
            stores[0]++;
          };
      long key = keyOfFirstCell(random.nextInt(KEYS));
      if (step % 3 == 0) {
        after.remove(key);
        writer.remove(key);
      } else {
        after.put(key, step);
        Mirror.put(writer, key, step);
      }
      wire.afterStore = () -> {};
      assertEquals(after, mirror.refresh());
    }
    assertTrue(stores[0] > 100, "The wire was tripped only " + stores[0] + " times");
  }

  /** Returns the nth of the keys that all collide. */
  private long keyOfFirstCell(int n) {
    Settings settings = Settings.at(board.path()).withMode(KEYS);
    BoardLayout layout = BoardLayout.FORMAT.layout(BoardLayout.FORMAT.shapeFor(settings));
    return LongStream.iterate(0, key -> key + 1)
        .filter(key -> layout.homeOf(key) == 0)
        .skip(n)
        .findFirst()
        .orElseThrow();
  }

  /** Nobody holds the locks of a copy, so it is the file as a death would leave it. */
  private void takeOverACopy(Map<Long, Long> expected) {
    Path copy = sandbox.channel("copy");
    try {
      Files.copy(board.path(), copy, StandardCopyOption.COPY_ATTRIBUTES);
      try (BoardReader reader = Board.at(copy).reader()) {
        Mirror mirror = new Mirror(reader);
        assertEquals(expected, mirror.refresh());
        try (BoardWriter successor = Board.at(copy).writer()) {
          assertEquals(expected.size(), successor.size());
          expected.keySet().forEach(key -> assertTrue(successor.remove(key)));
          for (long key = -KEYS; key < 0; key++) {
            Mirror.put(successor, key, 40);
          }
          assertEquals(Map.of(-1L, 40L, -2L, 40L, -3L, 40L, -4L, 40L), mirror.refresh());
          assertEquals(mirror.refresh(), Mirror.lookUpAll(reader));
        }
      }
      Files.delete(copy);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void aReaderThatIsOvertakenInMidCopyGetsAWholeValue() throws Exception {
    BoardWriter writer = writer();
    BoardReader reader = sandbox.keep(wire.on(board).reader());
    Mirror.put(writer, 1, 1);
    wire.inMidCopyOnce(() -> Mirror.put(writer, 1, 2));
    assertEquals(new Letter(1, 1), Letter.of(reader.get(1)));

    wire.inMidCopyOnce(
        () -> {
          Mirror.put(writer, 1, 3);
          Mirror.put(writer, 1, 4);
        });
    assertEquals(new Letter(1, 4), Letter.of(reader.get(1)));

    wire.inMidCopyOnce(
        () -> {
          writer.remove(1);
          Mirror.put(writer, 2, 5);
        });
    assertNull(reader.get(1));
  }

  @Test
  void aCloseInMidCopyIsNeverASuccess() throws Exception {
    BoardWriter writer = wire.on(board).writer();
    BoardReader reader = wire.on(board).reader();
    Mirror.put(writer, 1, 1);
    wire.inMidCopyOnce(reader::close);
    assertThrows(EndClosedException.class, () -> reader.get(1));
    wire.inMidCopyOnce(writer::close);
    assertThrows(EndClosedException.class, () -> Mirror.put(writer, 1, 2));

    assertEquals(Set.of(1L), Mirror.lookUpAll(reader()).keySet());
    assertEquals(1, writer().size());
  }

  @Test
  void aKeyThatStaysIsNeverMissedOrOlderWhileOthersComeAndGo() throws Exception {
    BoardWriter writer = writer();
    BoardReader reader = reader();
    long[] keys = {keyOfFirstCell(0), keyOfFirstCell(1), keyOfFirstCell(2)};
    for (long key : keys) {
      Mirror.put(writer, key, 0);
    }
    AtomicBoolean done = new AtomicBoolean();
    Background<Long> churn =
        Background.start(
            () -> {
              long sequence = 0;
              while (!done.get()) {
                sequence++;
                writer.remove(keys[(int) (sequence & 1)]);
                Mirror.put(writer, keys[(int) (~sequence & 1)], sequence);
                Mirror.put(writer, keys[2], sequence);
              }
              return sequence;
            });
    Mirror mirror = new Mirror(reader);
    try {
      for (long newest = 0; newest < 50_000 && !churn.isDone(); ) {
        long reported = mirror.refresh().get(keys[2]);
        long found = Letter.of(reader.get(keys[2])).sequence();
        assertTrue(found >= Math.max(newest, reported));
        newest = found;
      }
    } finally {
      done.set(true);
    }
    long last = churn.result();
    assertEquals(Map.of(keys[(int) (~last & 1)], last, keys[2], last), mirror.refresh());
  }

  /** Message n adds n to the total of key n mod KEYS, so one missed or applied twice shows. */
  @Test
  void aJoinerAtAnyStoreAppliesEachMessageOnce() throws Exception {
    Broadcast stream = Broadcast.at(sandbox.channel("stream")).capacity(1 << 16);
    Publisher publisher = sandbox.keep(stream.publisher());
    BoardWriter writer = sandbox.keep(wire.on(board).writer());
    BoardReader reader = reader();
    // A joiner may stall for any time between reading the watermark and taking its snapshot.
    Set<Long> watermarks = new HashSet<>();
    Set<Snapshot> snapshots = new HashSet<>();
    wire.afterStore =
        () -> {
          watermarks.add(reader.watermark());
          watermarks.forEach(watermark -> snapshots.add(Snapshot.take(watermark, reader)));
        };
    Map<Long, Long> totals = new HashMap<>();
    UnsafeBuffer word = new UnsafeBuffer(new byte[Long.BYTES]);
    for (long n = 1; n <= 10; n++) {
      word.putLong(0, n);
      publisher.send(word, 0, Long.BYTES);
      word.putLong(0, totals.merge(n % KEYS, n, Long::sum));
      writer.put(n % KEYS, publisher.lastSequence(), word, 0, Long.BYTES);
      writer.advanceWatermark(publisher.lastSequence());
    }
    wire.afterStore = () -> {};

    assertEquals(11, watermarks.size());
    for (Snapshot snapshot : snapshots) {
      assertEquals(totals, snapshot.follow(stream), snapshot::toString);
    }
  }

  private record Snapshot(long watermark, Map<Long, Long> totals, Map<Long, Long> reflected) {
    static Snapshot take(long watermark, BoardReader reader) {
      Snapshot snapshot = new Snapshot(watermark, new HashMap<>(), new HashMap<>());
      for (long listed : reader.keys()) {
        reader.get(
            listed,
            (key, sequence, buffer, offset, length) -> {
              snapshot.totals.put(key, buffer.getLong(offset));
              snapshot.reflected.put(key, sequence);
            });
      }
      return snapshot;
    }

    Map<Long, Long> follow(Broadcast stream) {
      Map<Long, Long> result = new HashMap<>(totals);
      try (Subscriber subscriber = stream.startAt(watermark + 1).subscriber()) {
        subscriber.poll(
            (buffer, offset, length) -> {
              long n = buffer.getLong(offset);
              if (subscriber.sequence() > reflected.getOrDefault(n % KEYS, 0L)) {
                result.merge(n % KEYS, n, Long::sum);
              }
            },
            100);
      }
      return result;
    }
  }
}
