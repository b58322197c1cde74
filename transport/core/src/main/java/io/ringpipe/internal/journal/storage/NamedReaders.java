package io.ringpipe.internal.journal.storage;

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
 * 32  for a processor's input: retention keeps this message and all later ones; otherwise 0
 * 64  name: 128 bytes of UTF-8, padded with zeros
 * </pre>
 *
 * A holder never clears its id; a successor replaces it by CAS once the kernel says that it is
 * gone. A new name is first proposed and then compared with all others, so of two that race, at
 * least one sees the other and backs off. The slots of {@link ProcessorPositions} are held in the
 * same way, under names that no reader can have.
 */
public final class NamedReaders {
  public static final int NONE = -1;

  /** Starts the name of a slot that holds a processor's position. */
  static final String PROCESSOR_PREFIX = "\1";

  private static final int NEXT_OFFSET = 8;
  private static final int HANDED_OFFSET = 16;
  private static final int FLAGS_OFFSET = 24;
  private static final int KEPT_OFFSET = 32;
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
  public record Entry(int slot, String name, long next, boolean lossy, long holder) {}

  /** All that a copy of the journal needs of one reader. */
  public record Saved(String name, long next, long handed, long kept, boolean lossy) {}

  private final Control control;
  private final Segment segment;
  private final Memory memory;
  private final int slots;

  public NamedReaders(Control control) {
    this.control = control;
    segment = control.segment;
    memory = control.memory;
    slots = control.layout.shape().seats();
  }

  public static void requireName(String name) {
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

  /** Lists the readers, by name. */
  public List<Entry> list() {
    return listAll().stream().filter(it -> !it.name.startsWith(PROCESSOR_PREFIX)).toList();
  }

  public List<Saved> save() {
    return list().stream()
        .map(it -> new Saved(it.name, it.next, handed(it.slot), kept(it.slot), it.lossy))
        .toList();
  }

  /** Adds readers to a journal that goes on at {@code end}, and has none of their names. */
  public void load(List<Saved> readers, long end) {
    for (Saved reader : readers) {
      int slot = hold(reader.name, reader.lossy, () -> Math.min(end, reader.next));
      saveHanded(slot, Math.min(end - 1, reader.handed));
      saveKept(slot, reader.kept);
    }
  }

  /** Lists the slots that hold processors' positions. */
  List<Entry> listProcessors() {
    return listAll().stream().filter(it -> it.name.startsWith(PROCESSOR_PREFIX)).toList();
  }

  private List<Entry> listAll() {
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
  public int tryHold(String name) {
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
  public int hold(String name, boolean lossy, LongSupplier firstPlace) {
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
        // The name, and zeros in the words around it, which its last holder may have used.
        byte[] bytes = new byte[JournalLayout.SLOT_LENGTH - KEPT_OFFSET];
        byte[] text = name.getBytes(UTF_8);
        System.arraycopy(text, 0, bytes, NAME_OFFSET - KEPT_OFFSET, text.length);
        memory.copyIn(at(slot) + KEPT_OFFSET, bytes, BufferUtil.ARRAY_BASE_OFFSET, bytes.length);
        memory.putLong(at(slot) + FLAGS_OFFSET, lossy ? LOSSY : 0);
        saveHanded(slot, 0);
        saveNext(slot, place);
        setState(slot, PROPOSED);
        return slot;
      }
    }
    throw new SeatUnavailableException(
        segment.path()
            + " has no room for another named reader or processor: it has "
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
        (name.startsWith(PROCESSOR_PREFIX)
                ? "A processor of this name"
                : "The reader \"" + name + "\"")
            + " of "
            + segment.path()
            + " is open"
            + holder
            + ", and a name has one holder. Close that end or stop its process.");
  }

  public void drop(int slot) {
    setState(slot, FREE);
  }

  /** Acquire "consumed": pairs with the release in saveNext. */
  public long next(int slot) {
    return memory.getLongVolatile(at(slot) + NEXT_OFFSET);
  }

  public void saveNext(int slot, long sequence) {
    // Release "consumed": pairs with the acquire in next, so the handler's work comes before.
    memory.putLongRelease(at(slot) + NEXT_OFFSET, sequence);
  }

  public long handed(int slot) {
    return memory.getLongAcquire(at(slot) + HANDED_OFFSET);
  }

  public void saveHanded(int slot, long sequence) {
    // Release "handed": pairs with the acquire in handed.
    memory.putLongRelease(at(slot) + HANDED_OFFSET, sequence);
    // The handler's stores must not overtake it.
    VarHandle.storeStoreFence();
  }

  /** Returns the first message that a processor may need again after a power loss, or 0. */
  public long kept(int slot) {
    return memory.getLongVolatile(at(slot) + KEPT_OFFSET);
  }

  public void saveKept(int slot, long sequence) {
    memory.getAndSetLong(at(slot) + KEPT_OFFSET, sequence);
  }

  /** Returns the first message that retention must leave for a reader. */
  long firstNeeded(int slot) {
    long kept = kept(slot);
    return kept == 0 ? next(slot) : Math.min(kept, next(slot));
  }

  /** Lets retention overtake the readers that nobody holds, and returns their names. */
  public List<String> makeClosedOnesLossy() {
    List<String> changed = new ArrayList<>();
    for (Entry entry : list()) {
      long flags = flags(entry.slot);
      // A reader that opens meanwhile stores its own flags, before or after this.
      if (!entry.lossy
          && !segment.isAlive(entry.holder)
          && holder(entry.slot) >>> ID_SHIFT == entry.holder
          && memory.compareAndSetLong(at(entry.slot) + FLAGS_OFFSET, flags, flags | LOSSY)) {
        changed.add(entry.name);
      }
    }
    return changed;
  }

  private long flags(int slot) {
    return memory.getLongVolatile(at(slot) + FLAGS_OFFSET);
  }

  /** Tells whether a slot's last holder has opened it and not closed it, alive or not. */
  boolean isMarkedOpen(int slot) {
    return (flags(slot) & OPEN) != 0;
  }

  private boolean isLossy(int slot) {
    return (flags(slot) & LOSSY) != 0;
  }

  public void markOpen(int slot, boolean lossy) {
    memory.getAndSetLong(at(slot) + FLAGS_OFFSET, OPEN | (lossy ? LOSSY : 0));
  }

  /** The slot lies in one sector, so if a power loss keeps this, it keeps the last place too. */
  public void markClosed(int slot) {
    memory.getAndSetLong(at(slot) + FLAGS_OFFSET, flags(slot) & ~OPEN);
  }

  /** Tells whether a reader that is not lossy has yet to consume a message before this one. */
  public boolean needsAnyBefore(long sequence) {
    for (int slot = 0; slot < slots; slot++) {
      if (needsAnyBefore(slot, sequence)) {
        return true;
      }
    }
    return false;
  }

  public boolean holderNeedsAnyBefore(long id, long sequence) {
    for (int slot = 0; slot < slots; slot++) {
      if (holder(slot) >>> ID_SHIFT == id && needsAnyBefore(slot, sequence)) {
        return true;
      }
    }
    return false;
  }

  private boolean needsAnyBefore(int slot, long sequence) {
    return state(holder(slot)) == ACTIVE && !isLossy(slot) && firstNeeded(slot) < sequence;
  }

  /** Brings the places that nobody holds within what a power loss has left. */
  public void fitInto(long first, long end) {
    for (Entry entry : list()) {
      if (!segment.isAlive(entry.holder)) {
        fitInto(entry.slot, first, end);
      }
    }
  }

  /** Does so with one place, which no other end holds. */
  public void fitInto(int slot, long first, long end) {
    // A place that was moving may be stale, so any message after it may be a repeat.
    boolean wasOpen = isMarkedOpen(slot);
    long next = wasOpen && !isLossy(slot) ? Math.max(first, next(slot)) : next(slot);
    saveHanded(slot, wasOpen ? end - 1 : Math.min(handed(slot), end - 1));
    saveNext(slot, Math.min(end, next));
    markClosed(slot);
  }

  /** Returns a number before which the readers' places prove that all were given out. */
  public long highestPlace() {
    return list().stream().mapToLong(Entry::next).max().orElse(1);
  }

  public long highestId() {
    long highest = 0;
    for (int slot = 0; slot < slots; slot++) {
      highest = Math.max(highest, holder(slot) >>> ID_SHIFT);
    }
    return Math.min(highest, Header.MAX_ID);
  }
}
