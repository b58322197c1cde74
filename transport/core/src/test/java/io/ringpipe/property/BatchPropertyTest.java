package io.ringpipe.property;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tag;
import net.jqwik.api.Tuple;
import org.agrona.concurrent.UnsafeBuffer;

/** A pipe against a model of three queues: the open batch, the complete parts and the flushed. */
@Tag("contract")
class BatchPropertyTest extends Tryout {
  /** The most that a frame takes beside its payload. */
  private static final int FRAME_OVERHEAD = 72;

  enum Verb {
    WRITE_PART,
    WRITE_LAST,
    UNWRITE,
    FLUSH,
    POLL,
    REOPEN_WRITER
  }

  @SuppressWarnings("ArrayRecordComponent") // Parts are never compared.
  private record Part(byte[] bytes, boolean more) {}

  private final Deque<Part> open = new ArrayDeque<>();
  private final Deque<Part> complete = new ArrayDeque<>();
  private final Deque<Part> flushed = new ArrayDeque<>();
  private PipeWriter writer;
  private PipeReader reader;

  @Provide
  Arbitrary<List<Step<Verb>>> steps() {
    Arbitrary<Verb> verbs =
        Arbitraries.frequency(
            Tuple.of(30, Verb.WRITE_PART),
            Tuple.of(10, Verb.WRITE_LAST),
            Tuple.of(8, Verb.UNWRITE),
            Tuple.of(6, Verb.FLUSH),
            Tuple.of(6, Verb.POLL),
            Tuple.of(1, Verb.REOPEN_WRITER));
    return stepsOf(verbs);
  }

  @Property(tries = 150, seed = "1")
  void batchesAppearWholeAndOnlyOnceFlushed(
      @ForAll("sizes") Sizes sizes, @ForAll("steps") List<Step<Verb>> steps) {
    List.of(open, complete, flushed).forEach(Deque::clear);
    Pipe pipe = sizes.of(Pipe.at(sandbox.channel("p")));
    reader = sandbox.keep(pipe.reader());
    writer = sandbox.keep(pipe.writer());
    for (Step<Verb> step : steps) {
      switch (step.verb()) {
        case WRITE_PART -> write(new Part(payload(sizes, step.amount()), true));
        case WRITE_LAST -> write(new Part(payload(sizes, step.amount()), false));
        case UNWRITE -> assertEquals(open.pollLast() != null, writer.unwrite());
        case FLUSH -> {
          writer.flush();
          move(complete, flushed);
        }
        case POLL -> poll(1 + step.amount() / 10);
        case REOPEN_WRITER -> {
          writer.close();
          open.clear();
          complete.clear();
          writer = sandbox.keep(pipe.writer());
        }
      }
    }
    poll(Integer.MAX_VALUE);
  }

  private void write(Part part) {
    open.add(part);
    try {
      if (!tryWrite(part)) {
        move(complete, flushed);
        poll(Integer.MAX_VALUE);
        assertTrue(tryWrite(part), "A batch waits for room that can never come");
      }
      if (!part.more) {
        move(open, complete);
      }
    } catch (MessageTooLargeException discarded) {
      // No frame crosses a chunk's end, so a batch can use only part of the capacity.
      long room = open.stream().mapToLong(each -> each.bytes.length + FRAME_OVERHEAD).sum();
      assertTrue(room > writer.capacity() / 4, "A batch of only " + room + " bytes was refused");
      open.clear();
    }
  }

  private boolean tryWrite(Part part) {
    return writer.tryWrite(new UnsafeBuffer(part.bytes), 0, part.bytes.length, part.more);
  }

  private void poll(int limit) {
    int due = Math.min(limit, flushed.size());
    int count =
        reader.poll(
            (buffer, offset, length) -> {
              Part part = flushed.remove();
              assertArrayEquals(part.bytes, copy(buffer, offset, length));
              assertEquals(part.more, reader.more());
            },
            limit);
    assertEquals(due, count);
  }

  private static void move(Deque<Part> from, Deque<Part> to) {
    to.addAll(from);
    from.clear();
  }
}
