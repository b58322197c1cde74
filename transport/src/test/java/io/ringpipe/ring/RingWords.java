package io.ringpipe.ring;

import io.ringpipe.segment.Shape;
import java.util.function.IntPredicate;

/** Names the words of a ring's file, for tests that stop a participant at one. */
public final class RingWords {
  private final RingLayout layout;

  public RingWords(Shape shape) {
    layout = RingLayout.FORMAT.layout(shape);
  }

  public IntPredicate writeIndex() {
    return offset -> offset == layout.writeIndexOffset;
  }

  public IntPredicate stamp(long index) {
    return offset -> offset == layout.slotOffset(index);
  }

  public IntPredicate run(long index) {
    return offset -> offset == layout.runOffset(index);
  }
}
