package io.ringpipe.internal.seat;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.Peer;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.MappedFile;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.List;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * The table of seats, one per open end.
 *
 * <pre>
 *   0  holder: id (36 bits) &lt;&lt; 8 | gone 0x80 | portable 0x40 | role; 0 if never taken
 *   8  the id that the words below belong to
 *  16  the id of a holder that closed
 *  24  PID
 *  32  slow word: the kind's, stored rarely and read by peers
 *  40  in a journal, the id again if the holder knows notes
 *  48  label, 80 bytes of UTF-8 padded with zeros
 * 128  fast word: the kind's, stored often
 * </pre>
 *
 * A holder never clears its seat. Whoever finds its lock free sets "gone", by a CAS on its id.
 */
public final class Seats {
  /** The place of a seat that has not been taken. */
  public static final int NONE = -1;

  private static final int DESCRIBED_OFFSET = 8;
  private static final int LEFT_OFFSET = 16;
  private static final int PID_OFFSET = 24;
  private static final int SLOW_WORD_OFFSET = 32;
  private static final int KNOWS_NOTES_OFFSET = 40;
  private static final int LABEL_OFFSET = 48;
  private static final int LABEL_LENGTH = 80;
  private static final int FAST_WORD_OFFSET = 128;
  private static final int ID_SHIFT = 8;
  private static final long GONE = 0x80;
  private static final long PORTABLE = 0x40;
  private static final long ROLE_MASK = 0x3f;

  private static final int SEATS_ALWAYS_ASKED_ABOUT = 16;

  private final MappedFile file;
  private final Ids ids;
  private final Memory memory;
  private final int count;
  private int own = NONE;
  private Role.Side ownSide = Role.Side.NEITHER;
  private boolean predecessorDied;

  Seats(MappedFile file, Ids ids) {
    this.file = file;
    this.ids = ids;
    memory = file.memory();
    count = file.shape().seats();
  }

  private static int offset(int seat) {
    return Header.LENGTH + seat * Header.SEAT_LENGTH;
  }

  public static int slowWordOffset(int seat) {
    return offset(seat) + SLOW_WORD_OFFSET;
  }

  public static int fastWordOffset(int seat) {
    return offset(seat) + FAST_WORD_OFFSET;
  }

  /** Takes the one seat that a role has, unless its holder is alive. */
  public int takeOnly(int seat, Role role) {
    while (!tryTake(seat, role)) {
      SeatHolder holder = occupant(seat);
      if (holder != null && holder.state() == Peer.State.ATTACHED) {
        throw new SeatUnavailableException(
            file.path()
                + " already has a live "
                + holder
                + ", and takes only one. Close that end or stop its process.");
      }
    }
    return seat;
  }

  /**
   * Takes a free seat from {@code first} on. A low one keeps scans of the table short. But each
   * question to the kernel costs more the more ends there are, so of a long row of seats that look
   * taken, it asks about the first few and one other, until it finds the table full.
   */
  public int takeAny(int first, Role role) {
    long sampled = ids.own() % Math.max(1, used());
    for (int seat = first; seat < count; seat++) {
      long holder = holder(seat);
      boolean looksFree = holder == 0 || (holder & GONE) != 0 || hasLeft(seat, holder);
      if ((looksFree || seat < SEATS_ALWAYS_ASKED_ABOUT || seat == sampled)
          && tryTake(seat, role)) {
        return seat;
      }
    }
    for (int seat = first; seat < count; seat++) {
      if (tryTake(seat, role)) {
        return seat;
      }
    }
    throw new SeatUnavailableException(
        file.path()
            + " has no seat for another "
            + role
            + ": all "
            + (count - first)
            + " have live holders. Close some ends, or create it with more seats.");
  }

  private boolean tryTake(int seat, Role role) {
    if (isAttached(seat)) {
      return false;
    }
    long previous = holder(seat);
    if (previous != 0 && (previous & GONE) == 0) {
      return false;
    }
    for (long used = seatsUsed(); used <= seat; used = seatsUsed()) {
      memory.compareAndSetLong(Header.SEATS_USED_OFFSET, used, seat + 1);
    }
    boolean died = previous != 0 && !hasLeft(seat, previous);
    long holder = ids.own() << ID_SHIFT | (Os.PORTABLE ? PORTABLE : 0) | role.code;
    if (!memory.compareAndSetLong(offset(seat), previous, holder)) {
      return false;
    }
    own = seat;
    ownSide = role.side;
    predecessorDied = died;
    describe(seat);
    return true;
  }

  private void describe(int seat) {
    ByteBuffer label = ByteBuffer.allocate(LABEL_LENGTH);
    // The encoder stops at a whole character when the label is too long.
    UTF_8.newEncoder().encode(CharBuffer.wrap(file.settings().label()), label, true);
    memory.copyIn(
        offset(seat) + LABEL_OFFSET, label.array(), BufferUtil.ARRAY_BASE_OFFSET, LABEL_LENGTH);
    memory.putLong(offset(seat) + PID_OFFSET, ProcessHandle.current().pid());
    memory.putLong(slowWordOffset(seat), 0);
    memory.putLong(fastWordOffset(seat), 0);
    if (file.shape().kind() == Kind.JOURNAL) {
      memory.putLong(offset(seat) + KNOWS_NOTES_OFFSET, ids.own());
    }
    // Release "described": pairs with the acquire in isDescribed.
    memory.putLongRelease(offset(seat) + DESCRIBED_OFFSET, ids.own());
  }

  void markLeaving() {
    if (own != NONE) {
      // Release "left": pairs with the acquire in hasLeft.
      memory.putLongRelease(offset(own) + LEFT_OFFSET, ids.own());
    }
  }

  /** Returns this end's seat. */
  public int own() {
    return own;
  }

  /** Tells whether the last holder of this end's seat died in it. */
  public boolean predecessorDied() {
    return predecessorDied;
  }

  /** Returns a bound on the seats that were ever taken. */
  public int used() {
    return (int) Math.max(0, Math.min(count, seatsUsed()));
  }

  private long seatsUsed() {
    return memory.getLongAcquire(Header.SEATS_USED_OFFSET);
  }

  private long holder(int seat) {
    return memory.getLongAcquire(offset(seat));
  }

  private static long idOf(long holder) {
    return holder >>> ID_SHIFT;
  }

  /** Returns the id of a seat's holder, or of its last one; 0 if it never had any. */
  public long idAt(int seat) {
    return idOf(holder(seat));
  }

  private boolean isDescribed(int seat, long holder) {
    return memory.getLongAcquire(offset(seat) + DESCRIBED_OFFSET) == idOf(holder);
  }

  private boolean hasLeft(int seat, long holder) {
    return memory.getLongAcquire(offset(seat) + LEFT_OFFSET) == idOf(holder);
  }

  /** Tells, with no system call, whether a seat's holder has begun to close. */
  public boolean isLeaving(int seat) {
    return hasLeft(seat, holder(seat));
  }

  /**
   * Tells, with no system call, whether an end of this role that is not known to be gone holds the
   * seat, and the kind's words in it are that end's.
   */
  public boolean isHeldBy(int seat, Role role) {
    long holder = holder(seat);
    return (holder & (GONE | ROLE_MASK)) == role.code && isDescribed(seat, holder);
  }

  /** Tells whether a seat's holder or last holder has this role. */
  public boolean wasTakenBy(int seat, Role role) {
    return (holder(seat) & ROLE_MASK) == role.code;
  }

  /** Asks the kernel whether a seat's holder is alive, and records it if not. */
  public boolean isAttached(int seat) {
    return isAttached(seat, holder(seat));
  }

  private boolean isAttached(int seat, long holder) {
    if (holder == 0 || (holder & GONE) != 0) {
      return false;
    }
    if (ids.isAlive(idOf(holder))) {
      return true;
    }
    boolean died = !hasLeft(seat, holder);
    // A view has no id, and its mapping is read-only.
    if (ids.own() != 0 && memory.compareAndSetLong(offset(seat), holder, holder | GONE) && died) {
      EventCounter.DEATHS.add(memory, 1);
    }
    return false;
  }

  /** Asks the kernel whether a seat's last holder died in it. */
  public boolean hasDied(int seat) {
    long holder = holder(seat);
    return holder != 0 && !isAttached(seat, holder) && !hasLeft(seat, holder);
  }

  /** Records that an id's end is gone, if it is and still has its seat. */
  public void noteGone(long id) {
    for (int seat = 0, used = used(); seat < used; seat++) {
      if (idAt(seat) == id) {
        isAttached(seat);
      }
    }
  }

  /** Counts, with no system call, the ends of a role that are not known to be gone or closing. */
  public int countHeldBy(Role role) {
    int held = 0;
    for (int seat = 0, used = used(); seat < used; seat++) {
      held += isHeldBy(seat, role) && !isLeaving(seat) ? 1 : 0;
    }
    return held;
  }

  /** Returns a seat's holder or last holder, or null if it never had any. */
  public @Nullable SeatHolder occupant(int seat) {
    while (true) {
      long holder = holder(seat);
      if (holder == 0) {
        return null;
      }
      Peer.State state =
          isAttached(seat, holder)
              ? Peer.State.ATTACHED
              : hasLeft(seat, holder) ? Peer.State.LEFT : Peer.State.DIED;
      byte[] label = new byte[LABEL_LENGTH];
      long pid = 0;
      if (isDescribed(seat, holder)) {
        pid = memory.getLong(offset(seat) + PID_OFFSET);
        memory.copyOut(
            offset(seat) + LABEL_OFFSET, label, BufferUtil.ARRAY_BASE_OFFSET, LABEL_LENGTH);
      }
      // What was read is this holder's only if the seat has not changed hands since.
      VarHandle.acquireFence();
      if (idAt(seat) == idOf(holder)) {
        return new SeatHolder(
            seat,
            Role.nameOf((int) (holder & ROLE_MASK)),
            pid,
            new String(label, UTF_8).split("\0", 2)[0],
            state);
      }
    }
  }

  private boolean isOtherSide(long holder) {
    return ownSide.faces(Role.sideOf((int) (holder & ROLE_MASK)));
  }

  /** Lists the holders and last holders on the other side from this end. */
  public List<Peer> peers() {
    List<Peer> peers = new ArrayList<>();
    for (int seat = 0, used = used(); seat < used; seat++) {
      SeatHolder occupant = isOtherSide(holder(seat)) ? occupant(seat) : null;
      if (occupant != null) {
        peers.add(occupant);
      }
    }
    return List.copyOf(peers);
  }

  /** Asks the kernel whether any end on the other side is alive. */
  public boolean hasLivePeer() {
    for (int seat = 0, used = used(); seat < used; seat++) {
      long holder = holder(seat);
      if (isOtherSide(holder) && isAttached(seat, holder)) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether an end on the other side, alive or not, opened after this one. */
  public boolean hasYoungerPeer() {
    for (int seat = 0, used = used(); seat < used; seat++) {
      long holder = holder(seat);
      if (isOtherSide(holder) && idOf(holder) > ids.own()) {
        return true;
      }
    }
    return false;
  }

  /** Returns a live end of a journal whose release knows no notes, or null if there is none. */
  public @Nullable SeatHolder holderWithoutNotes() {
    for (int seat = 0, used = used(); seat < used; seat++) {
      long holder = holder(seat);
      if (isDescribed(seat, holder)
          && memory.getLong(offset(seat) + KNOWS_NOTES_OFFSET) != idOf(holder)
          && isAttached(seat, holder)) {
        return occupant(seat);
      }
    }
    return null;
  }

  /** Tells whether a live end uses the portable back end, and so cannot wake a futex. */
  public boolean hasPortableHolder() {
    for (int seat = 0, used = used(); seat < used; seat++) {
      long holder = holder(seat);
      if ((holder & PORTABLE) != 0 && isAttached(seat, holder)) {
        return true;
      }
    }
    return false;
  }
}
