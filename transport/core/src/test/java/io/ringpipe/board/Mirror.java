package io.ringpipe.board;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import io.ringpipe.testing.Letter;
import java.util.HashMap;
import java.util.Map;
import org.agrona.DirectBuffer;

/** Each key's sequence number, as a reader's reports give it. Values are checked on the way. */
final class Mirror {
  private final BoardReader reader;
  private final Map<Long, Long> sequences = new HashMap<>();

  Mirror(BoardReader reader) {
    this.reader = reader;
  }

  /** Puts a value that can be told from a torn one, and from that of any other put. */
  static void put(BoardWriter writer, long key, long sequence) {
    int length = Letter.MIN_LENGTH + (int) (sequence % 40);
    writer.put(key, sequence, new Letter(Long.hashCode(key), sequence).bytes(length));
  }

  /** Reads a board by its list of keys, and not by its changes. */
  static Map<Long, Long> lookUpAll(BoardReader reader) {
    Mirror mirror = new Mirror(reader);
    for (long key : reader.keys()) {
      reader.get(key, mirror::record);
    }
    return mirror.sequences;
  }

  Map<Long, Long> refresh() {
    reader.pollChanges(this::record, key -> assertNotNull(sequences.remove(key)));
    return Map.copyOf(sequences);
  }

  private void record(long key, long sequence, DirectBuffer buffer, int offset, int length) {
    assertEquals(new Letter(Long.hashCode(key), sequence), Letter.of(buffer, offset, length));
    sequences.put(key, sequence);
  }
}
