package io.ringpipe.board;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.end.ThreadCheck;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** The writer. Its list of free slots is not in the file, so no death can leave it half-updated. */
final class WritingEnd implements BoardWriter, OpenEnd {
  /** Longer than for other ends, because here the system call delays a call that could succeed. */
  private static final long REMOVAL_CHECK_NANOS = MILLISECONDS.toNanos(500);

  private final BoardLayout layout;
  private final Memory memory;
  private final Lifecycle lifecycle;
  private final Slots slots;
  private final Index index;
  private final ThreadCheck threadCheck = new ThreadCheck();
  private final DamageReporter damaged;
  private final CheckTimer timer;
  private final int maxLength;
  private long lastRemovalCheck;
  private final int[] freeSlots;
  private int freeCount;
  private long clock;

  WritingEnd(Segment segment, BoardLayout layout) {
    this.layout = layout;
    memory = segment.memory();
    lifecycle = new Lifecycle(segment);
    damaged = new DamageReporter(lifecycle);
    slots = new Slots(segment, layout, damaged);
    index = new Index(memory, layout, slots, damaged);
    timer = new CheckTimer(segment.clock());
    lastRemovalCheck = timer.lastCheck();
    maxLength = layout.shape().maxMessageSize();
    index.unlinkVacantSlots();
    freeSlots = new int[layout.maxKeys];
    // The lowest slots are used first, which keeps the readers' scans short.
    for (int slot = layout.maxKeys - 1, used = slots.used(); slot >= 0; slot--) {
      if (slot >= used || !slots.read(slot, null)) {
        freeSlots[freeCount++] = slot;
      }
    }
    // A change that a dead writer began is over now, whether or not it was made.
    clock = (layout.clock(memory) + 1) & ~1L;
    // Release "clock": pairs with the acquire in BoardLayout.clock.
    memory.putLongRelease(layout.clockOffset, clock);
  }

  @Override
  public void put(long key, byte[] value) {
    put(key, 0, value);
  }

  @Override
  public void put(long key, long sequence, byte[] value) {
    putFrom(key, sequence, value, BufferUtil.ARRAY_BASE_OFFSET, value.length);
  }

  @Override
  public void put(long key, long sequence, DirectBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    try {
      putFrom(key, sequence, buffer.byteArray(), buffer.addressOffset() + offset, length);
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  private void putFrom(long key, long sequence, byte @Nullable [] array, long source, int length) {
    beginStores();
    try {
      checkRemovalIfDue();
      if (length > maxLength) {
        throw tooLarge(length);
      }
      int slot = index.find(key, null);
      change(slot == Index.NONE ? add(key) : slot, key, sequence, array, source, length);
      requireStillOpen();
    } finally {
      endStores();
    }
  }

  private int add(long key) {
    if (freeCount == 0) {
      // After a close, every key seems new.
      lifecycle.requireOpen();
      throw new BoardFullException(
          "%s has no room for key %d: it holds its maxKeys of %d. Remove a key, or create the board with a larger maxKeys."
              .formatted(path(), key, layout.maxKeys));
    }
    int slot = freeSlots[freeCount - 1];
    if (slot >= slots.used()) {
      // Release "used": pairs with the acquire in Slots.used.
      memory.putLongRelease(layout.usedOffset, slot + 1);
    }
    index.link(key, slot);
    freeCount--;
    return slot;
  }

  @Override
  public boolean remove(long key) {
    beginStores();
    try {
      checkRemovalIfDue();
      int slot = index.find(key, null);
      if (slot != Index.NONE) {
        if (freeCount == freeSlots.length) {
          throw damaged.apply("slot " + slot + " holds key " + key + ", though every slot is free");
        }
        change(slot, key, 0, null, 0, Slots.VACANT);
        index.unlink(key, slot);
        freeSlots[freeCount++] = slot;
      }
      requireStillOpen();
      return slot != Index.NONE;
    } finally {
      endStores();
    }
  }

  /** Clock and stamp come first, so that a change is found even if the writer dies right after. */
  private void change(
      int slot, long key, long sequence, byte @Nullable [] array, long source, int length) {
    // Release "clock": pairs with the acquire in BoardLayout.clock.
    memory.putLongRelease(layout.clockOffset, ++clock);
    // Release "stamp": pairs with the acquire in Changes.poll.
    memory.putLongRelease(layout.stampOffset(slot), clock);
    slots.write(slot, key, sequence, array, source, length);
    // Release "clock": pairs with the acquire in BoardLayout.clock, and publishes stamp and slot.
    memory.putLongRelease(layout.clockOffset, ++clock);
  }

  @Override
  public void advanceWatermark(long sequence) {
    beginStores();
    try {
      checkRemovalIfDue();
      long watermark = watermark();
      if (sequence < watermark) {
        throw new IllegalArgumentException(
            "The watermark of %s is %d, and cannot go back to %d. If the stream has started anew, start a new board too."
                .formatted(path(), watermark, sequence));
      }
      // Release "watermark": pairs with the acquire in BoardLayout.watermark, and publishes the
      // puts.
      memory.putLongRelease(layout.watermarkOffset, sequence);
      requireStillOpen();
    } finally {
      endStores();
    }
  }

  @Override
  public int size() {
    lifecycle.requireOpen();
    return layout.maxKeys - freeCount;
  }

  @Override
  public int maxKeys() {
    return layout.maxKeys;
  }

  private void checkRemovalIfDue() {
    if (timer.isDue() && timer.lastCheck() - lastRemovalCheck >= REMOVAL_CHECK_NANOS) {
      checkRemoval();
    }
  }

  private void checkRemoval() {
    long now = timer.lastCheck();
    // If this check throws, the next call checks again.
    timer.makeDue();
    segment().file().requireStillAtPath();
    lastRemovalCheck = now;
  }

  private void beginStores() {
    lifecycle.requireOpen();
    if (Os.PORTABLE) {
      // A close cannot unmap the file here, so it must keep the seat until these stores are done.
      lifecycle.enter();
    } else {
      threadCheck.enter();
    }
  }

  private void endStores() {
    if (Os.PORTABLE) {
      lifecycle.exit();
    } else {
      threadCheck.exit();
    }
  }

  private void requireStillOpen() {
    if (lifecycle.isClosed()) {
      throw new EndClosedException(
          "This end of " + path() + " was closed during a change, which may or may not be made.");
    }
  }

  private MessageTooLargeException tooLarge(int length) {
    return new MessageTooLargeException(
        "A value of %d bytes is too long for %s, whose maxMessageSize is %d. Create the board with a larger maxMessageSize."
            .formatted(length, path(), maxMessageSize()));
  }

  @Override
  public long watermark() {
    long watermark = layout.watermark(memory);
    lifecycle.requireOpen();
    return watermark;
  }

  @Override
  public Lifecycle lifecycle() {
    return lifecycle;
  }

  @Override
  public void close() {
    // No end of a board ever sleeps, so there is nobody to wake.
    lifecycle.close(() -> {});
  }
}
