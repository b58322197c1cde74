package io.ringpipe.broadcast;

import io.ringpipe.segment.Shape;
import java.util.function.IntPredicate;

/** Names the words of a broadcast's file, for tests that stop a participant at one. */
public final class BroadcastWords {
  private final BroadcastLayout layout;

  public BroadcastWords(Shape shape) {
    layout = BroadcastLayout.FORMAT.layout(shape);
  }

  public IntPredicate announced() {
    return offset -> offset == layout.announcedOffset;
  }

  public IntPredicate current() {
    return offset -> offset == layout.currentOffset;
  }

  public IntPredicate chunks() {
    return offset -> offset >= layout.chunks.offset(0);
  }
}
