package io.ringpipe.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.SeatUnavailableException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.SeatHolder;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * The table of named readers in the control file.
 *
 * <pre>
 *  0  holder: id (36 bits) &lt;&lt; 2 | state
 *  8  the next message to consume
 * 16  the last message handed to a handler
 * 24  flags: lossy 1, open 2
 * 64  name: 128 bytes of UTF-8, padded with zeros
 * </pre>
 *
 * A holder never clears its id; a successor replaces it by CAS once the kernel says that it is
 * gone. A new name is first proposed and then compared with all others, so of two that race, at
 * least one sees the other and backs off.
 */
final class NamedReaders {
  static final int NONE = -1;

  private static final int NEXT_OFFSET = 8;
  private static final int HANDED_OFFSET = 16;
  private static final int FLAGS_OFFSET = 24;
  private static final int NAME_OFFSET = 64;
  private static final int NAME_LENGTH = 128;
  private static final long LOSSY = 1;
  private static final long OPEN = 2;

  private static final int ID_SHIFT = 2;
  private static final long STATE_MASK = 3;
  private static final long FREE = 0;
  private static final long BEING_WRITTEN = 1;
  private static final long PROPOSED = 2;
  private static final long ACTIVE = 3;

  private static final int MOST_PROPOSALS = 20;
  private static final long LONGEST_BACK_OFF_NANOS = MILLISECONDS.toNanos(2);

  /** One reader, as it was at about one moment. */
  record Entry(int slot, String name, long next, boolean lossy, long holder) {}

  private final Control control;
  private final Segment segment;
  private final Memory memory;
  private final int slots;

  NamedReaders(Control control) {
    this.control = control;
    segment = control.segment;
    memory = control.memory;
    slots = control.layout.shape().seats();
  }

  static void requireName(String name) {
    byte[] bytes = name.getBytes(UTF_8);
    if (name.isEmpty()
        || bytes.length > NAME_LENGTH
        || name.chars().anyMatch(Character::isISOControl)
        || !new String(bytes, UTF_8).equals(name)) {
      throw new IllegalArgumentException(
          "\""
              + name.replaceAll("\\p{Cc}", "?")
              + "\" cannot name a reader. A name has 1 to "
              + NAME_LENGTH
              + " bytes and no control character.");
    }
  }

  private int at(int slot) {
    return control.layout.slotOffset(slot);
  }

  private long holder(int slot) {
    return memory.getLongVolatile(at(slot));
  }

  private static long state(long holder) {
    return holder & STATE_MASK;
  }

  private boolean isAlive(long holder) {
    return segment.isAlive(holder >>> ID_SHIFT);
  }

  private long own(long state) {
    return segment.id() << ID_SHIFT | state;
  }

  private void setState(int slot, long state) {
    memory.getAndSetLong(at(slot), own(state));
  }

  /** Returns a slot's name, or null if the slot has changed hands since its holder was loaded. */
  private @Nullable String name(int slot, long holder) {
    byte[] bytes = new byte[NAME_LENGTH];
    memory.copyOut(at(slot) + NAME_OFFSET, bytes, BufferUtil.ARRAY_BASE_OFFSET, NAME_LENGTH);
    VarHandle.acquireFence();
    return holder(slot) == holder ? new String(bytes, UTF_8).split("\0", 2)[0] : null;
  }

  /** Returns what a slot holds, if its state is at least this. */
  private @Nullable Entry entry(int slot, long leastState) {
    for (long holder = holder(slot); state(holder) >= leastState; holder = holder(slot)) {
      long next = next(slot);
      boolean lossy = isLossy(slot);
      String name = name(slot, holder);
      if (name != null) {
        return new Entry(slot, name, next, lossy, holder >>> ID_SHIFT);
      }
    }
    return null;
  }

  List<Entry> list() {
    List<Entry> entries = new ArrayList<>();
    for (int slot = 0; slot < slots; slot++) {
      Entry entry = entry(slot, ACTIVE);
      if (entry != null) {
        entries.add(entry);
      }
    }
    entries.sort(Comparator.comparing(Entry::name));
    return entries;
  }

  /**
   * Makes this end the holder of a name that exists, and returns its slot, or else {@link #NONE}.
   */
  int tryHold(String name) {
    for (int slot = 0; slot < slots; slot++) {
      for (Entry entry = entry(slot, ACTIVE);
          entry != null && entry.name.equals(name);
          entry = entry(slot, ACTIVE)) {
        if (segment.isAlive(entry.holder)) {
          throw inUse(name, describeHolder(entry.holder));
        }
        if (memory.compareAndSetLong(at(slot), entry.holder << ID_SHIFT | ACTIVE, own(ACTIVE))) {
          return slot;
        }
      }
    }
    return NONE;
  }

  /** Holds a name, and adds it at a place if it is new. */
  int hold(String name, boolean lossy, LongSupplier firstPlace) {
    for (int attempt = 0; attempt < MOST_PROPOSALS; attempt++) {
      int slot = tryHold(name);
      if (slot != NONE) {
        return slot;
      }
      int oldest = control.oldest();
      slot = propose(name, lossy, firstPlace.getAsLong());
      if (!hasRival(slot, name)) {
        setState(slot, ACTIVE);
        secureFirstPlace(slot, oldest, firstPlace);
        return slot;
      }
      setState(slot, FREE);
      LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(LONGEST_BACK_OFF_NANOS));
    }
    throw inUse(name, "");
  }

  /** Finds the place anew for as long as retention has moved on before it could see the name. */
  private void secureFirstPlace(int slot, int oldestBefore, LongSupplier firstPlace) {
    control.announceNeeds();
    for (int seen = oldestBefore; seen != control.oldest(); control.announceNeeds()) {
      seen = control.oldest();
      try {
        saveNext(slot, firstPlace.getAsLong());
      } catch (SequenceUnavailableException overtaken) {
        drop(slot);
        throw overtaken;
      }
    }
  }

  private int propose(String name, boolean lossy, long place) {
    for (int slot = 0; slot < slots; slot++) {
      long holder = holder(slot);
      boolean free = state(holder) == FREE || (state(holder) != ACTIVE && !isAlive(holder));
      if (free && memory.compareAndSetLong(at(slot), holder, own(BEING_WRITTEN))) {
        byte[] bytes = Arrays.copyOf(name.getBytes(UTF_8), NAME_LENGTH);
        memory.copyIn(at(slot) + NAME_OFFSET, bytes, BufferUtil.ARRAY_BASE_OFFSET, NAME_LENGTH);
        memory.putLong(at(slot) + FLAGS_OFFSET, lossy ? LOSSY : 0);
        saveHanded(slot, 0);
        saveNext(slot, place);
        setState(slot, PROPOSED);
        return slot;
      }
    }
    throw new SeatUnavailableException(
        segment.path()
            + " has no room for another named reader: it has "
            + slots
            + ". Drop one, or create it with more seats.");
  }

  private boolean hasRival(int ownSlot, String name) {
    for (int slot = 0; slot < slots; slot++) {
      Entry other = slot == ownSlot ? null : entry(slot, PROPOSED);
      // Life first: a holder that is gone has left its last state.
      if (other != null
          && other.name.equals(name)
          && (segment.isAlive(other.holder) || state(holder(slot)) == ACTIVE)) {
        return true;
      }
    }
    return false;
  }

  /** Returns nothing if the holder has left its seat meanwhile. */
  private String describeHolder(long id) {
    Seats seats = segment.seats();
    for (int seat = 0; seat < seats.used(); seat++) {
      SeatHolder holder = seats.occupant(seat);
      if (holder != null && seats.idAt(seat) == id) {
        return " in \"" + holder.label() + "\" (PID " + holder.pid() + ")";
      }
    }
    return "";
  }

  private SeatUnavailableException inUse(String name, String holder) {
    return new SeatUnavailableException(
        "The reader \""
            + name
            + "\" of "
            + segment.path()
            + " is open"
            + holder
            + ", and a name has one holder. Close that end or stop its process.");
  }

  void drop(int slot) {
    setState(slot, FREE);
  }

  /** Acquire "consumed": pairs with the release in saveNext. */
  long next(int slot) {
    return memory.getLongVolatile(at(slot) + NEXT_OFFSET);
  }

  void saveNext(int slot, long sequence) {
    // Release "consumed": pairs with the acquire in next, so the handler's work comes before.
    memory.putLongRelease(at(slot) + NEXT_OFFSET, sequence);
  }

  long handed(int slot) {
    return memory.getLongAcquire(at(slot) + HANDED_OFFSET);
  }

  void saveHanded(int slot, long sequence) {
    // Release "handed": pairs with the acquire in handed.
    memory.putLongRelease(at(slot) + HANDED_OFFSET, sequence);
    // The handler's stores must not overtake it.
    VarHandle.storeStoreFence();
  }

  private long flags(int slot) {
    return memory.getLongVolatile(at(slot) + FLAGS_OFFSET);
  }

  private boolean isLossy(int slot) {
    return (flags(slot) & LOSSY) != 0;
  }

  void markOpen(int slot, boolean lossy) {
    memory.getAndSetLong(at(slot) + FLAGS_OFFSET, OPEN | (lossy ? LOSSY : 0));
  }

  /** The slot lies in one sector, so if a power loss keeps this, it keeps the last place too. */
  void markClosed(int slot) {
    memory.getAndSetLong(at(slot) + FLAGS_OFFSET, flags(slot) & ~OPEN);
  }

  /** Tells whether a reader that is not lossy has yet to consume a message before this one. */
  boolean needsAnyBefore(long sequence) {
    for (int slot = 0; slot < slots; slot++) {
      if (needsAnyBefore(slot, sequence)) {
        return true;
      }
    }
    return false;
  }

  boolean holderNeedsAnyBefore(long id, long sequence) {
    for (int slot = 0; slot < slots; slot++) {
      if (holder(slot) >>> ID_SHIFT == id && needsAnyBefore(slot, sequence)) {
        return true;
      }
    }
    return false;
  }

  private boolean needsAnyBefore(int slot, long sequence) {
    return state(holder(slot)) == ACTIVE && !isLossy(slot) && next(slot) < sequence;
  }

  /** Brings the places within what a power loss has left. Nobody else has the journal open. */
  void fitInto(long first, long end) {
    for (Entry entry : list()) {
      int slot = entry.slot;
      // A place that was moving may be stale, so any message behind it may be a repeat.
      boolean wasOpen = (flags(slot) & OPEN) != 0;
      saveHanded(slot, wasOpen ? end - 1 : Math.min(handed(slot), end - 1));
      saveNext(slot, Math.min(end, entry.lossy ? entry.next : Math.max(first, entry.next)));
      markClosed(slot);
    }
  }

  long highestId() {
    long highest = 0;
    for (int slot = 0; slot < slots; slot++) {
      highest = Math.max(highest, holder(slot) >>> ID_SHIFT);
    }
    return Math.min(highest, Header.MAX_ID);
  }
}
