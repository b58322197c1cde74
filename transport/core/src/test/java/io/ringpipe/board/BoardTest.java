package io.ringpipe.board;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.WrongKindException;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Await;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The board's contract, within one thread. */
class BoardTest extends BoardFixture {
  private static final ValueHandler IGNORE = (key, sequence, buffer, offset, length) -> {};

  private static void assertFails(Class<? extends Exception> type, String text, Executable call) {
    String message = assertThrows(type, call).getMessage();
    assertTrue(message.contains(text), message);
  }

  @Test
  void anyKeyTakesEveryLength() {
    BoardReader reader = reader();
    BoardWriter writer = writer();
    long[] keys = {Long.MIN_VALUE, -1, 0, Long.MAX_VALUE};
    SplittableRandom random = new SplittableRandom(1);
    for (long key : keys) {
      assertNull(reader.get(key));
      for (int length = LONGEST; length >= 0; length--) {
        byte[] value = new byte[length];
        random.nextBytes(value);
        writer.put(key, value);
        assertArrayEquals(value, reader.get(key));
      }
    }
    assertArrayEquals(keys, reader.keys());
  }

  /** The words count two for each change, so they cross each boundary before the versions do. */
  @ParameterizedTest
  @ValueSource(longs = {1L << 31, 1L << 32, 1L << 33})
  void versionsCrossTheLimitsOfAnInt(long boundary) {
    board.create();
    try (Segment segment = Opener.openOrCreate(Settings.at(board.path()), BoardLayout.FORMAT)) {
      BoardLayout layout = segment.file().layout(BoardLayout.FORMAT);
      segment.memory().putLongRelease(layout.clockOffset, boundary - 8);
      segment.memory().putLongRelease(layout.stateOffset(0), boundary - 8);
      BoardWriter writer = writer();
      BoardReader reader = reader();
      Mirror mirror = new Mirror(reader);
      for (long sequence = 0; sequence < 8; sequence++) {
        Mirror.put(writer, 7, sequence);
        assertEquals(Map.of(7L, sequence), mirror.refresh());
        assertEquals(Map.of(7L, sequence), Mirror.lookUpAll(reader));
        assertEquals(0, reader.pollChanges(IGNORE, key -> {}));
      }
      assertEquals(boundary + 8, layout.clock(segment.memory()));
      assertEquals(boundary + 8, segment.memory().getLongAcquire(layout.stateOffset(0)));
    }
  }

  @Test
  void aValueComesFromPartOfABuffer() {
    BoardWriter writer = writer();
    UnsafeBuffer buffer = new UnsafeBuffer(ByteBuffer.allocateDirect(8));
    buffer.putBytes(0, new byte[] {0, 1, 2, 3, 4, 5, 6, 7});
    writer.put(1, 9, buffer, 2, 3);
    assertThrows(IndexOutOfBoundsException.class, () -> writer.put(1, 10, buffer, 6, 3));
    assertArrayEquals(new byte[] {2, 3, 4}, reader().get(1));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4, 150})
  void itActsAsAMapThroughRemovalsAndRestarts(int maxKeys) {
    board = board.maxKeys(maxKeys);
    BoardWriter writer = writer();
    BoardReader reader = reader();
    Mirror mirror = new Mirror(reader);
    Map<Long, Long> model = new HashMap<>();
    SplittableRandom random = new SplittableRandom(maxKeys);
    for (long step = 1; step <= 10_000; step++) {
      long key = random.nextLong(-maxKeys, maxKeys);
      if (random.nextBoolean() || (model.size() == maxKeys && !model.containsKey(key))) {
        assertEquals(model.remove(key) != null, writer.remove(key));
      } else {
        Mirror.put(writer, key, step);
        model.put(key, step);
      }
      assertEquals(model.size(), writer.size());
      assertEquals(model.containsKey(key), reader.get(key, IGNORE));
      if (random.nextInt(50) == 0) {
        assertEquals(model, mirror.refresh());
        assertEquals(model, Mirror.lookUpAll(reader));
      }
      if (step % 1000 == 0) {
        writer.close();
        writer = writer();
      }
    }
  }

  @Test
  void onlyWhatChangedIsReported() {
    BoardWriter writer = writer();
    BoardReader reader = reader();
    Mirror.put(writer, 1, 1);
    Mirror.put(writer, 2, 2);
    Mirror.put(writer, 3, 3);
    assertEquals(List.of("1@1", "2@2", "3@3"), changes(reader));
    assertEquals(List.of(), changes(reader));

    Mirror.put(writer, 2, 4);
    Mirror.put(writer, 2, 5);
    Mirror.put(writer, 4, 6);
    writer.remove(4);
    writer.remove(3);
    assertEquals(List.of("2@5", "-3"), changes(reader));
  }

  private static List<String> changes(BoardReader reader) {
    List<String> reports = new ArrayList<>();
    int count =
        reader.pollChanges(
            (key, sequence, buffer, offset, length) -> reports.add(key + "@" + sequence),
            key -> reports.add("-" + key));
    assertEquals(reports.size(), count);
    return reports;
  }

  @Test
  void aReportWhoseHandlerThrowsComesAgain() {
    Mirror.put(writer(), 1, 1);
    BoardReader reader = reader();
    ValueHandler pollsAgain =
        (key, sequence, buffer, offset, length) -> reader.pollChanges(IGNORE, removed -> {});
    assertFails(
        IllegalStateException.class,
        "its own handler",
        () -> reader.pollChanges(pollsAgain, key -> {}));
    assertEquals(List.of("1@1"), changes(reader));
  }

  @Test
  void aGetCannotOverwriteTheValueThatAHandlerHolds() {
    Mirror.put(writer(), 1, 1);
    BoardReader reader = reader();
    assertThrows(
        IllegalStateException.class,
        () -> reader.get(1, (key, sequence, buffer, offset, length) -> reader.get(2)));
    assertTrue(reader.get(1, IGNORE));
  }

  @Test
  void aRefusedPutLeavesTheBoardAsItWas() {
    BoardWriter writer = writer();
    for (int key = 0; key < KEYS; key++) {
      Mirror.put(writer, key, 1);
    }
    BoardReader reader = reader();
    Map<Long, Long> before = Mirror.lookUpAll(reader);
    assertFails(BoardFullException.class, "maxKeys of 4", () -> Mirror.put(writer, KEYS, 2));
    assertFails(
        MessageTooLargeException.class,
        "maxMessageSize is 64",
        () -> writer.put(0, new byte[LONGEST + 1]));
    assertEquals(before, Mirror.lookUpAll(reader));

    assertTrue(writer.remove(0));
    Mirror.put(writer, KEYS, 3);
    assertArrayEquals(new long[] {1, 2, 3, 4}, reader.keys());
  }

  @Test
  void theWatermarkOnlyGrowsAndOutlivesItsWriter() {
    try (BoardWriter first = board.writer()) {
      assertEquals(0, first.watermark());
      first.advanceWatermark(1L << 32);
    }
    BoardWriter second = writer();
    assertFails(IllegalArgumentException.class, "4294967296", () -> second.advanceWatermark(7));
    assertEquals(1L << 32, reader().watermark());
  }

  @Test
  void anOpenThatCannotWorkSaysWhy() {
    writer();
    assertThrows(SeatUnavailableException.class, board::writer);
    assertFails(SettingMismatchException.class, "maxKeys(4)", board.maxKeys(5)::reader);
    assertFails(WrongKindException.class, "is a board", Pipe.at(board.path())::reader);
    assertThrows(IllegalArgumentException.class, () -> board.maxKeys(0));

    Board huge = Board.at(sandbox.channel("huge")).maxKeys(1 << 20).maxMessageSize(1 << 20);
    assertFails(IllegalArgumentException.class, "Lower maxKeys", huge::create);
    assertFalse(Files.exists(huge.path()));
  }

  @Test
  void aReaderLearnsThatTheFileIsGone() throws Exception {
    BoardReader reader = reader();
    Files.delete(board.path());
    assertThrows(
        ChannelRemovedException.class,
        () -> Await.until("the reader notices", () -> reader.get(1, IGNORE)));
  }

  @Test
  void aClosedEndThrows() {
    BoardWriter writer = writer();
    BoardReader reader = reader();
    Mirror.put(writer, 1, 1);
    writer.close();
    reader.close();
    List<Executable> calls =
        List.of(
            () -> Mirror.put(writer, 1, 2),
            () -> writer.remove(1),
            () -> writer.advanceWatermark(1),
            () -> reader.get(1),
            reader::keys,
            reader::watermark,
            () -> changes(reader));
    calls.forEach(call -> assertThrows(EndClosedException.class, call));
  }

  @Test
  void damageIsReportedAndNeverFollowed() {
    Mirror.put(writer(), 1, 1);
    BoardReader reader = reader();
    whileDamaged(layout -> layout.cellOffset(layout.homeOf(1)), () -> reader.get(1));
    whileDamaged(layout -> layout.copyOffset(0, 1) + BoardLayout.LENGTH_OFFSET, reader::keys);
    whileDamaged(layout -> layout.usedOffset, () -> changes(reader));
    assertEquals(List.of("1@1"), changes(reader));
  }

  private void whileDamaged(ToIntFunction<BoardLayout> word, Executable call) {
    try (Segment file =
        Opener.open(Settings.at(board.path()), BoardLayout.FORMAT, (segment, layout) -> segment)) {
      int offset = word.applyAsInt(file.file().layout(BoardLayout.FORMAT));
      for (long nonsense : new long[] {1 << 20, Long.MAX_VALUE, -7}) {
        long sound = file.memory().getAndSetLong(offset, nonsense);
        assertThrows(DamagedChannelException.class, call);
        file.memory().putLong(offset, sound);
      }
    }
  }

  @Test
  void writingAndReadingAllocateNothing() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    BoardWriter writer = writer();
    BoardReader reader = reader();
    UnsafeBuffer value = new UnsafeBuffer(new byte[32]);
    long sequence = 0;
    long least = Long.MAX_VALUE;
    // The first rounds load classes and link call sites.
    for (int round = 0; round < 10 && least > 0; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 5_000; i++) {
        writer.put(++sequence, sequence, value, 0, 32);
        writer.remove(sequence - 2);
        writer.advanceWatermark(sequence);
        reader.get(sequence, IGNORE);
        reader.pollChanges(IGNORE, key -> {});
      }
      least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
    }
    assertEquals(0, least);
  }
}
