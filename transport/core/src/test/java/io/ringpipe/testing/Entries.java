package io.ringpipe.testing;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Sender;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.agrona.DirectBuffer;

/** Sends numbered messages to a journal, and reads what it holds. */
public final class Entries {
  /** A message, and what its reader said of it. */
  public record Entry(long sequence, long value, long time, long lostBefore, boolean redelivered) {}

  private Entries() {}

  /** Describes a journal that rolls every few dozen messages. */
  public static Journal small(Path folder) {
    return Journal.at(folder).capacity(4096).maxMessageSize(1024);
  }

  /** Returns a message whose length and every byte follow from its value. */
  public static byte[] message(long value) {
    SplittableRandom random = new SplittableRandom(value);
    byte[] bytes = new byte[Long.BYTES + random.nextInt(120)];
    random.nextBytes(bytes);
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).putLong(value);
    return bytes;
  }

  public static void append(Sender appender, long first, long last) {
    for (long value = first; value <= last; value++) {
      assertTrue(appender.trySend(message(value)), "The journal is full at " + value);
    }
  }

  public static void append(Journal journal, long first, long last) {
    try (Appender appender = journal.appender()) {
      append(appender, first, last);
    }
  }

  /** Checks that the message being handled is whole. */
  public static Entry entry(JournalReader reader, DirectBuffer buffer, int offset, int length) {
    byte[] bytes = new byte[length];
    buffer.getBytes(offset, bytes);
    long value = buffer.getLong(offset);
    assertArrayEquals(message(value), bytes);
    return new Entry(
        reader.sequence(), value, reader.timeNanos(), reader.lostBefore(), reader.redelivered());
  }

  public static List<Entry> poll(JournalReader reader, int limit) {
    List<Entry> entries = new ArrayList<>();
    reader.poll(
        (buffer, offset, length) -> entries.add(entry(reader, buffer, offset, length)), limit);
    return entries;
  }

  /** Reads up to the end, past the claims of the dead and without waiting. */
  public static List<Entry> drain(JournalReader reader) {
    List<Entry> entries = new ArrayList<>();
    for (int emptyPolls = 0; emptyPolls < 2; ) {
      ((ReceivingEnd) reader).pollLoop().detector().timer().makeDue();
      emptyPolls = entries.addAll(poll(reader, Integer.MAX_VALUE)) ? 0 : emptyPolls + 1;
    }
    return entries;
  }

  public static List<Entry> replay(Journal journal) {
    try (JournalReader reader = journal.reader()) {
      return drain(reader);
    }
  }

  public static List<Long> values(List<Entry> entries) {
    return entries.stream().map(Entry::value).toList();
  }

  public static List<Long> sequences(List<Entry> entries) {
    return entries.stream().map(Entry::sequence).toList();
  }

  public static List<Long> range(long first, long last) {
    return LongStream.rangeClosed(first, last).boxed().toList();
  }
}
