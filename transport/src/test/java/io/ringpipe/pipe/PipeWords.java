package io.ringpipe.pipe;

import io.ringpipe.segment.Hooks;
import io.ringpipe.segment.Shape;
import java.util.function.IntPredicate;

/** Names the words of a pipe's file, for tests that stop a participant at one. */
public record PipeWords(Shape shape) {
  public IntPredicate writerSeat() {
    return Hooks.holderOf(PipeLayout.WRITER_SEAT);
  }

  public IntPredicate readPosition() {
    int word = PipeLayout.FORMAT.layout(shape).readPositionOffset;
    return offset -> offset == word;
  }

  public IntPredicate chunks() {
    int first = PipeLayout.FORMAT.layout(shape).chunks.offset(0);
    return offset -> offset >= first;
  }
}
