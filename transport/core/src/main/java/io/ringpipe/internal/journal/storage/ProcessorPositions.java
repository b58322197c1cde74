package io.ringpipe.internal.journal.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.memory.Memory;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds each processor's position in its output journal. The truth is the processor's last note.
 * Its slot in the control file spares a restart the search for that, and keeps the last note of the
 * files that retention has removed.
 *
 * <pre>
 *  40  hint: where a note is about to be committed, or 0 | valid 2 | which entry is current 1
 * 192  the last note in removed files: its position in the journal, next input, input's time
 * 216  two entries of next input and input's time
 * </pre>
 *
 * A recovery voids the hints, since a power loss may have left them ahead of the records.
 */
public final class ProcessorPositions {
  /**
   * A processor's place in its input.
   *
   * @param time that of the input before {@code next}, by which a replaced input is noticed
   */
  public record Place(long next, long time) {}

  private static final int HINT_OFFSET = 40;
  private static final int REMOVED_OFFSET = 192;
  private static final int ENTRIES_OFFSET = 216;
  private static final int ENTRY_LENGTH = 16;
  private static final long CURRENT = 1;
  private static final long VALID = 2;
  private static final long PENDING_MASK = -Long.BYTES;

  private final Control control;
  private final Memory memory;
  private final NamedReaders slots;

  public ProcessorPositions(Control control) {
    this.control = control;
    memory = control.memory;
    slots = new NamedReaders(control);
  }

  public static long keyOf(String name) {
    long key = 0;
    for (byte character : name.getBytes(UTF_8)) {
      key = Long.rotateLeft(Records.mix(key + character + 1), Integer.SIZE);
    }
    return key;
  }

  private static String nameOf(long key) {
    return NamedReaders.PROCESSOR_PREFIX + Long.toHexString(key);
  }

  /** Returns the slots by their keys. */
  public Map<Long, Integer> slotsByKey() {
    Map<Long, Integer> found = new TreeMap<>();
    for (NamedReaders.Entry entry : slots.listProcessors()) {
      if (entry.name().matches("(?s).\\p{XDigit}{1,16}")) {
        found.put(Long.parseUnsignedLong(entry.name().substring(1), 16), entry.slot());
      }
    }
    return found;
  }

  /** Makes this end the only holder of a processor's slot, which is on the disk before any note. */
  public int hold(long key) {
    boolean isNew = !slotsByKey().containsKey(key);
    int slot = slots.hold(nameOf(key), true, () -> 1);
    if (isNew && memory.getLongAcquire(at(slot) + HINT_OFFSET) == 0) {
      setHint(slot, VALID);
    }
    control.sync();
    return slot;
  }

  /** Adds a slot that a repair found missing. Its first holder will search for the last note. */
  public void add(long key) {
    slots.hold(nameOf(key), true, () -> 1);
  }

  private int at(int slot) {
    return control.layout.slotOffset(slot);
  }

  private long hint(int slot) {
    // Acquire "hint": pairs with the release in setHint.
    return memory.getLongAcquire(at(slot) + HINT_OFFSET);
  }

  private void setHint(int slot, long hint) {
    // Release "hint": pairs with a successor's acquire in hint, which then sees the entry.
    memory.putLongRelease(at(slot) + HINT_OFFSET, hint);
  }

  private int entryOffset(int slot, long hint) {
    return at(slot) + ENTRIES_OFFSET + (int) (hint & CURRENT) * ENTRY_LENGTH;
  }

  /** Writes the entry that is not current, and names the claim whose commit will make it so. */
  public void prepare(int slot, long claimPosition, long next, long time) {
    long hint = hint(slot) & CURRENT;
    memory.putLong(entryOffset(slot, ~hint), next);
    memory.putLong(entryOffset(slot, ~hint) + Long.BYTES, time);
    if (claimPosition != 0) {
      setHint(slot, claimPosition | VALID | hint);
    }
  }

  /** Makes the prepared entry the current one. */
  public void confirm(int slot) {
    setHint(slot, VALID | (~hint(slot) & CURRENT));
  }

  /** Records a place that has no note, since its input had no output. */
  public void save(int slot, long next, long time) {
    prepare(slot, 0, next, time);
    confirm(slot);
  }

  /** Returns where the holder of a slot goes on, or null if it has never recorded a place. */
  public @Nullable Place resume(DataFiles files, int slot, long key) {
    long hint = hint(slot);
    Place place;
    if ((hint & VALID) == 0) {
      place = search(files, slot, key);
    } else {
      long pending = hint & PENDING_MASK;
      int entry = entryOffset(slot, pending != 0 && isNoted(files, slot, pending) ? ~hint : hint);
      place = new Place(memory.getLong(entry), memory.getLong(entry + Long.BYTES));
    }
    save(slot, place.next, place.time);
    return place.next == 0 ? null : place;
  }

  private boolean isNoted(DataFiles files, int slot, long position) {
    DataFile file = files.tryOpen(Position.index(position));
    if (file == null) {
      if (Position.index(position) >= control.oldest()) {
        throw files.missing(Position.index(position));
      }
      return memory.getLongVolatile(at(slot) + REMOVED_OFFSET) == position;
    }
    try {
      int offset = Position.offset(position);
      return offset >= 0
          && offset <= file.limit
          && file.noteType(offset, file.header(offset)) == Notes.POSITION;
    } finally {
      files.release(file);
    }
  }

  /** Looks for the last note, from the newest file back. */
  private Place search(DataFiles files, int slot, long key) {
    for (int index = control.newest(); index >= control.oldest(); index--) {
      DataFile file = files.tryOpen(index);
      if (file == null) {
        if (index >= control.oldest()) {
          throw files.missing(index);
        }
        break;
      }
      try {
        Map<Long, Integer> notes = new HashMap<>();
        int damaged = findLastNotes(files, file, notes);
        int offset = notes.getOrDefault(key, 0);
        if (damaged > offset) {
          throw control.segment.damaged(
              file.path + " may hide a processor's last position, at offset " + damaged);
        }
        if (offset != 0) {
          return placeIn(file, offset);
        }
      } finally {
        files.release(file);
      }
    }
    return Objects.requireNonNullElse(lastRemoved(slot, Long.MAX_VALUE), new Place(0, 0));
  }

  private static Place placeIn(FileImage file, int note) {
    int payload = note + Records.PAYLOAD_OFFSET;
    return new Place(
        file.memory.getLong(payload + Notes.NEXT_OFFSET),
        file.memory.getLong(payload + Notes.TIME_OFFSET));
  }

  public static long keyAt(FileImage file, int note) {
    return file.memory.getLong(note + Records.PAYLOAD_OFFSET + Notes.KEY_OFFSET);
  }

  /** Notes the offset of each key's last note, and returns that of the last damage, or 0. */
  private static int findLastNotes(DataFiles files, DataFile file, Map<Long, Integer> notes) {
    int damaged = 0;
    long lastKey = 0;
    int lastNote = 0;
    for (int offset = file.firstOffset(); offset != DamageScan.NOWHERE; ) {
      long header = file.header(offset);
      if (file.noteType(offset, header) == Notes.POSITION) {
        if (lastNote != 0 && keyAt(file, offset) != lastKey) {
          notes.put(lastKey, lastNote);
        }
        lastKey = keyAt(file, offset);
        lastNote = offset;
      } else if (Records.isSeal(header) && file.isWholePadding(offset, header)) {
        break;
      } else if (!file.fits(offset, header)
          || (Records.isPadding(header) && !file.isWholePadding(offset, header))) {
        int next = DamageSkipper.scanOf(files, file).nextAfter(offset);
        // An appender may have filled the header meanwhile.
        if (file.header(offset) == header) {
          damaged = header == Records.FREE && next == DamageScan.NOWHERE ? damaged : offset;
          offset = next;
        }
        continue;
      }
      offset += Records.room(header);
    }
    if (lastNote != 0) {
      notes.put(lastKey, lastNote);
    }
    return damaged;
  }

  /** Returns the last place in removed files, if all those lie before a position. */
  public @Nullable Place lastRemoved(int slot, long before) {
    int removed = at(slot) + REMOVED_OFFSET;
    Place place =
        new Place(memory.getLongVolatile(removed + 8), memory.getLongVolatile(removed + 16));
    // Read last, since it is raised first.
    return place.next != 0 && memory.getLongVolatile(removed) < before ? place : null;
  }

  /** Copies the last notes out of files that retention is about to remove. */
  public void saveFromFiles(DataFiles files, int first, int end) {
    Map<Long, Integer> known = Header.hasNotes(memory) ? slotsByKey() : Map.of();
    for (int index = first; index < end && !known.isEmpty(); index++) {
      DataFile file = files.tryOpen(index);
      if (file != null) {
        try {
          saveFrom(files, file, known);
        } finally {
          files.release(file);
        }
      }
    }
  }

  private void saveFrom(DataFiles files, DataFile file, Map<Long, Integer> known) {
    Map<Long, Integer> notes = new HashMap<>();
    findLastNotes(files, file, notes);
    notes.keySet().retainAll(known.keySet());
    if (notes.isEmpty()) {
      return;
    }
    try {
      // Or a power loss could keep the copy of a note, and the file without its messages.
      control.environment().disk().sync(file.path, file.shared, 0, file.length());
      control.environment().disk().syncFolder(control.folder());
    } catch (IOException e) {
      control.noteSyncFailed();
      throw Failures.of(file.path, e);
    }
    notes.forEach(
        (key, offset) -> {
          // All three only grow, so an appender that was paused here cannot set them back.
          int removed = at(Objects.requireNonNull(known.get(key))) + REMOVED_OFFSET;
          Place place = placeIn(file, offset);
          raise(removed, Position.of(file.index, offset));
          raise(removed + 8, place.next);
          raise(removed + 16, place.time);
        });
    control.sync();
  }

  private void raise(int offset, long value) {
    for (long seen = memory.getLongVolatile(offset);
        seen < value;
        seen = memory.getLongVolatile(offset)) {
      memory.compareAndSetLong(offset, seen, value);
    }
  }

  /** Makes each processor search for its last note. No appender is open. */
  public void voidHints() {
    slotsByKey().values().forEach(slot -> setHint(slot, 0));
  }
}
