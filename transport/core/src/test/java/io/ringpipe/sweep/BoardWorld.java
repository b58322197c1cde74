package io.ringpipe.sweep;

import static io.ringpipe.sweep.BoardModel.ABSENT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.ringpipe.End;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardFullException;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;

/** A board with room for fewer keys than are in use, so that slots change hands, and its users. */
final class BoardWorld {
  static final int MAX_KEYS = 4;
  static final int KEYS = 12;

  private static final int LONGEST = 40;

  private final Stage stage;
  private final Board board;
  private final BoardModel model = new BoardModel();
  private final List<Reader> liveReaders = new ArrayList<>();
  private long lastSequence;
  private long lowestWatermark;
  private long highestWatermark;

  BoardWorld(Stage stage) {
    this.stage = stage;
    board = stage.staged(Board.at(stage.path)).maxKeys(MAX_KEYS).maxMessageSize(LONGEST).seats(6);
  }

  /** Returns a writer that has yet to open. */
  Writer newWriter() {
    return new Writer();
  }

  /** Returns a reader that has yet to open. */
  Reader newReader() {
    return new Reader();
  }

  /** Checks what the readers see with the writer gone, and that a new one has all of the room. */
  void settle() {
    newReader().open();
    liveReaders.forEach(Reader::readAll);
    Writer writer = newWriter().open();
    liveReaders.forEach(Reader::readAll);
    for (long key = 0; key < KEYS; key++) {
      writer.remove(key);
    }
    for (long key = 0; key <= MAX_KEYS; key++) {
      writer.put(key);
    }
    liveReaders.forEach(Reader::readAll);
  }

  private static byte[] valueOf(long key, long sequence) {
    SplittableRandom random = new SplittableRandom(sequence * KEYS + key);
    byte[] value = new byte[random.nextInt(LONGEST + 1)];
    random.nextBytes(value);
    return value;
  }

  private static long whole(long key, long sequence, DirectBuffer buffer, int offset, int length) {
    byte[] value = new byte[length];
    buffer.getBytes(offset, value);
    assertArrayEquals(valueOf(key, sequence), value, () -> "The value of key " + key + " is torn");
    return sequence;
  }

  private static long fetch(BoardReader end, long key) {
    long[] found = {ABSENT};
    end.get(
        key,
        (same, sequence, buffer, offset, length) ->
            found[0] = whole(key, sequence, buffer, offset, length));
    return found[0];
  }

  private static void bury(End end) {
    if (end != null) {
      Actor.posthumously(end);
    }
  }

  final class Writer {
    private BoardWriter end;

    Writer open() {
      end = stage.keep(board.writer());
      for (long key : model.inDoubt()) {
        try (BoardReader reader = board.reader()) {
          long value = fetch(reader, key);
          model.beginRead().found(key, value);
          if (model.inDoubt().contains(key)) {
            model.withdraw(key);
          }
        }
      }
      assertEquals(model.size(), end.size(), "The size that a new writer finds");
      return this;
    }

    void put(long key) {
      long sequence = ++lastSequence;
      byte[] value = valueOf(key, sequence);
      if (model.current(key) == ABSENT && model.size() == MAX_KEYS) {
        requireRefusal(key, sequence, value);
        return;
      }
      model.changing(key, sequence);
      end.put(key, sequence, value);
      model.changed(key);
    }

    /** Not with assertThrows, which would take an actor's death for the wrong exception. */
    private void requireRefusal(long key, long sequence, byte[] value) {
      try {
        end.put(key, sequence, value);
        fail("A full board took another key");
      } catch (BoardFullException refusal) {
        assertEquals(MAX_KEYS, end.size());
      }
    }

    void remove(long key) {
      boolean present = model.current(key) != ABSENT;
      if (present) {
        model.changing(key, ABSENT);
      }
      assertEquals(present, end.remove(key), "The key was there");
      model.changed(key);
    }

    void advanceWatermark() {
      highestWatermark = lastSequence;
      end.advanceWatermark(lastSequence);
      lowestWatermark = lastSequence;
    }

    void close() {
      end.close();
    }

    void die() {
      bury(end);
    }
  }

  final class Reader {
    private final Map<Long, Long> mirror = new HashMap<>();
    private BoardReader end;

    Reader open() {
      end = stage.keep(board.reader());
      liveReaders.add(this);
      return this;
    }

    void get(long key) {
      BoardModel.Read read = model.beginRead();
      read.found(key, fetch(end, key));
    }

    void list() {
      BoardModel.Read read = model.beginRead();
      long[] keys = end.keys();
      for (long key = 0; key < KEYS; key++) {
        read.listed(key, Arrays.binarySearch(keys, key) >= 0);
      }
    }

    /** Checks that the reports keep a mirror as fresh as a get of every key would. */
    void pollChanges() {
      BoardModel.Read read = model.beginRead();
      end.pollChanges(
          (key, sequence, buffer, offset, length) ->
              mirror.put(key, whole(key, sequence, buffer, offset, length)),
          key -> assertNotNull(mirror.remove(key), "A key that was never reported is removed"));
      for (long key = 0; key < KEYS; key++) {
        read.found(key, mirror.getOrDefault(key, ABSENT));
      }
    }

    void readWatermark() {
      long lowest = lowestWatermark;
      long watermark = end.watermark();
      assertTrue(watermark >= lowest && watermark <= highestWatermark, "The watermark");
    }

    void readAll() {
      readWatermark();
      for (long key = 0; key < KEYS; key++) {
        get(key);
      }
      list();
      pollChanges();
    }

    void die() {
      liveReaders.remove(this);
      bury(end);
    }
  }
}
