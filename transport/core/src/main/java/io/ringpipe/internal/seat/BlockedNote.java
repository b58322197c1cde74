package io.ringpipe.internal.seat;

import io.ringpipe.internal.memory.Memory;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;

/**
 * A sender's note, in its seat, that it finds no room. Only its checks for failures write it, and
 * it expires by itself, so a send that succeeds has nothing to clear.
 *
 * <pre>
 * 192  the id that the note belongs to
 * 200  when the sender was first refused, in milliseconds since 1970
 * 208  when the note expires
 * </pre>
 */
public final class BlockedNote {
  private static final int ID_OFFSET = 192;
  private static final int SINCE_OFFSET = 200;
  private static final int EXPIRY_OFFSET = 208;
  private static final long SHORTEST_LIFE_MILLIS = 1000;

  private final Segment segment;
  private final Clock clock;
  private long firstRefusal;
  private long lastRefusal;

  public BlockedNote(Segment segment) {
    this.segment = segment;
    clock = segment.settings().environment().wallClock();
  }

  /** Records a refusal. It is {@code repeated} if nothing was sent since the last one. */
  public void refused(boolean repeated) {
    long now = clock.millis();
    int seat = segment.seats().own();
    if (!repeated) {
      firstRefusal = now;
    }
    Memory memory = segment.memory();
    if (seat != Seats.NONE && (repeated || isOwn(memory, seat))) {
      // The note of a sender that seldom tries must last until its next try.
      long life = repeated ? Math.max(SHORTEST_LIFE_MILLIS, 2 * (now - lastRefusal)) : 0;
      memory.putLong(Seats.offset(seat) + SINCE_OFFSET, firstRefusal);
      memory.putLong(Seats.offset(seat) + EXPIRY_OFFSET, now + life);
      // Release "blocked": pairs with the acquire in read.
      memory.putLongRelease(Seats.offset(seat) + ID_OFFSET, segment.id());
    }
    lastRefusal = now;
  }

  private boolean isOwn(Memory memory, int seat) {
    return memory.getLong(Seats.offset(seat) + ID_OFFSET) == segment.id();
  }

  /** Returns since when a seat's holder has found no room, unless its note has expired. */
  public static Optional<Instant> read(Segment view, int seat, Instant now) {
    Memory memory = view.memory();
    // Acquire "blocked": pairs with the release in refused.
    boolean valid =
        memory.getLongAcquire(Seats.offset(seat) + ID_OFFSET) == view.seats().idAt(seat)
            && memory.getLong(Seats.offset(seat) + EXPIRY_OFFSET) > now.toEpochMilli();
    return valid
        ? Optional.of(Instant.ofEpochMilli(memory.getLong(Seats.offset(seat) + SINCE_OFFSET)))
        : Optional.empty();
  }
}
