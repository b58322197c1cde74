package io.ringpipe.board;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.end.ThreadCheck;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import java.util.Arrays;
import java.util.function.LongConsumer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A reader. It stores nothing to the body and hands out only copies, so a close need not wait for
 * it. What it read counts only if the end is still open afterwards, since a close maps zero pages
 * over the file.
 */
final class ReadingEnd implements BoardReader, OpenEnd {
  private final BoardLayout layout;
  private final Memory memory;
  private final Lifecycle lifecycle;
  private final Slots slots;
  private final Index index;
  private final ThreadCheck threadCheck = new ThreadCheck();
  private final byte[] value;
  private final UnsafeBuffer valueBuffer;
  private final CheckTimer timer;
  private long clockAtLastCheck = -1;
  private boolean inHandler;
  private @Nullable Changes changes;

  ReadingEnd(Segment segment, BoardLayout layout) {
    this.layout = layout;
    memory = segment.memory();
    lifecycle = new Lifecycle(segment);
    DamageReporter damaged = new DamageReporter(lifecycle);
    slots = new Slots(segment, layout, damaged);
    index = new Index(memory, layout, slots, damaged);
    timer = new CheckTimer(segment.clock());
    value = new byte[layout.shape().maxMessageSize()];
    valueBuffer = new UnsafeBuffer(value);
  }

  @Override
  public byte @Nullable [] get(long key) {
    threadCheck.enter();
    try {
      return fetch(key) ? Arrays.copyOf(value, slots.length) : null;
    } finally {
      threadCheck.exit();
    }
  }

  @Override
  public boolean get(long key, ValueHandler handler) {
    threadCheck.enter();
    try {
      boolean found = fetch(key);
      if (found) {
        callHandler(handler);
      }
      return found;
    } finally {
      threadCheck.exit();
    }
  }

  private boolean fetch(long key) {
    if (inHandler) {
      throw new IllegalStateException(
          "A get on " + path() + " was called from the handler of another. Call it afterwards.");
    }
    checkIfDue();
    boolean found = index.find(key, value) != Index.NONE;
    lifecycle.requireOpen();
    return found;
  }

  private void callHandler(ValueHandler handler) {
    inHandler = true;
    try {
      handler.onValue(slots.key, slots.sequence, valueBuffer, 0, slots.length);
    } finally {
      inHandler = false;
    }
  }

  @Override
  public long[] keys() {
    threadCheck.enter();
    try {
      checkIfDue();
      long[] keys = slots.keys().sorted().distinct().toArray();
      lifecycle.requireOpen();
      return keys;
    } finally {
      threadCheck.exit();
    }
  }

  @Override
  public int pollChanges(ValueHandler changed, LongConsumer removed) {
    threadCheck.enter();
    try {
      checkIfDue();
      if (changes == null) {
        changes = new Changes(lifecycle, layout, slots);
      }
      return changes.poll(changed, removed);
    } finally {
      threadCheck.exit();
    }
  }

  /** If nothing has changed since the last check, the file may have been removed. */
  private void checkIfDue() {
    if (timer.isDue()) {
      long clock = layout.clock(memory);
      lifecycle.requireOpen();
      if (clock == clockAtLastCheck) {
        segment().file().requireStillAtPath();
      }
      clockAtLastCheck = clock;
    }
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
