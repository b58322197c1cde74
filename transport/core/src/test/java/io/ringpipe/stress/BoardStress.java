package io.ringpipe.stress;

import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.board.ValueHandler;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** The board's releases and acquires, through real ends. */
public final class BoardStress {
  private BoardStress() {}

  /** One key that stays and changes, while others come and go in the cells around it. */
  static final class Quotes implements ValueHandler {
    private static final long KEY = 0;

    private final Board board =
        Board.at(Fixtures.newPath()).maxKeys(2).maxMessageSize(Fixtures.LONGEST);
    private final BoardWriter writer = board.writer();
    private final BoardReader reader = board.reader();
    private final UnsafeBuffer scratch = new UnsafeBuffer(new byte[Fixtures.LONGEST]);
    private long written;
    private long newest;
    private Seen seen;

    Quotes() {
      change();
    }

    void change() {
      int length = Fixtures.fill(scratch, ++written);
      writer.put(written, written, scratch, 0, length);
      writer.put(KEY, written, scratch, 0, length);
      writer.remove(written);
      writer.advanceWatermark(written);
    }

    /** Reads the watermark and then the key, which must be whole and no older. */
    Seen look(boolean byPolling) {
      seen = Seen.NOTHING;
      long watermark = reader.watermark();
      if (byPolling) {
        reader.pollChanges(this, removed -> {});
      } else if (!reader.get(KEY, this)) {
        return Seen.OUT_OF_STEP;
      }
      return seen.and(newest >= watermark ? Seen.NOTHING : Seen.OUT_OF_STEP);
    }

    @Override
    public void onValue(long key, long sequence, DirectBuffer buffer, int offset, int length) {
      boolean whole =
          Fixtures.isFilledWith(sequence, buffer, offset, length)
              && (key == KEY || key == sequence);
      seen = seen.and(whole ? Seen.WHOLE : Seen.TORN);
      if (key == KEY) {
        seen = seen.and(sequence >= newest ? Seen.WHOLE : Seen.OUT_OF_STEP);
        newest = sequence;
      }
    }
  }

  /** "state", "cell" and "watermark". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class Get {
    private static final Quotes QUOTES = new Quotes();

    @Actor
    public void writer() {
      QUOTES.change();
    }

    @Actor
    public void reader(L_Result result) {
      result.r1 = QUOTES.look(false);
    }
  }

  /** "clock", "stamp" and "used". */
  @JCStressTest
  @JCStressMeta(Seen.class)
  @State
  public static class PollChanges {
    private static final Quotes QUOTES = new Quotes();

    @Actor
    public void writer() {
      QUOTES.change();
    }

    @Actor
    public void reader(L_Result result) {
      result.r1 = QUOTES.look(true);
    }
  }
}
