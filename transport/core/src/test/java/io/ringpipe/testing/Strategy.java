package io.ringpipe.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.journal.Batch;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.journal.Processor;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A processor's handler whose outputs are random, and the check that each input's are there once.
 */
public final class Strategy implements Processor.Handler {
  /** The type of its outputs, which tells them from other appenders' messages. */
  public static final int TYPE = 26;

  private static final int LENGTH = 24;

  private final SplittableRandom random;
  private final UnsafeBuffer order = new UnsafeBuffer(new byte[LENGTH]);

  public Strategy(long seed) {
    random = new SplittableRandom(seed);
  }

  /** Every fifth input has no output. The others have one to three, with a random token. */
  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length, Batch out) {
    long input = buffer.getLong(offset);
    int count = input % 5 == 0 ? 0 : 1 + random.nextInt(3);
    out.type(TYPE);
    order.putLong(0, input);
    order.putLong(8, random.nextLong());
    order.putInt(16, count);
    for (int part = 0; part < count; part++) {
      order.putInt(20, part);
      out.send(order, 0, LENGTH);
    }
  }

  public void drain(Processor processor) {
    while (processor.poll(this, 100) > 0) {}
  }

  /** Returns the inputs in a range that have outputs. */
  public static List<Long> expected(long first, long last) {
    return LongStream.rangeClosed(first, last).filter(input -> input % 5 != 0).boxed().toList();
  }

  public static List<Long> inputsIn(Journal output) {
    try (JournalReader reader = output.reader()) {
      return inputsIn(reader);
    }
  }

  /** Returns the input of each batch that can be read, and fails unless each is whole. */
  public static List<Long> inputsIn(JournalReader reader) {
    List<Long> inputs = new ArrayList<>();
    long[] token = {0};
    int[] left = {0};
    MessageHandler check =
        (buffer, offset, length) -> {
          if (reader.type() != TYPE) {
            assertEquals(0, left[0], "Another message lies inside a batch");
            return;
          }
          if (left[0] == 0) {
            inputs.add(buffer.getLong(offset));
            token[0] = buffer.getLong(offset + 8);
            left[0] = buffer.getInt(offset + 16);
          }
          assertEquals(token[0], buffer.getLong(offset + 8), "Two attempts are mixed");
          assertEquals(buffer.getInt(offset + 16) - left[0]--, buffer.getInt(offset + 20));
        };
    for (int emptyPolls = 0; emptyPolls < 2; ) {
      ((ReceivingEnd) reader).pollLoop().detector().timer().makeDue();
      emptyPolls = reader.poll(check, Integer.MAX_VALUE) > 0 ? 0 : emptyPolls + 1;
    }
    assertEquals(0, left[0], "The last batch is cut short");
    return inputs;
  }
}
