package io.ringpipe.broadcast;

import io.ringpipe.internal.frame.FrameAppender;
import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;

/** Finds, from the file alone, where a new publisher goes on after the last one's frames. */
final class BroadcastRecovery {
  private BroadcastRecovery() {}

  static FrameAppender resume(Segment segment, BroadcastLayout layout) {
    Memory memory = segment.memory();
    long number = layout.current(memory);
    FrameWalk walk = new FrameWalk(memory, layout.chunks);
    FrameWalk.Stop stop = walk.walk(number, layout.offsetOf(number));
    if (stop == FrameWalk.Stop.LINK) {
      // The predecessor died between its link and its store of the current chunk.
      number++;
      stop = walk.walk(number, layout.offsetOf(number));
    }
    long announced = layout.announced(memory);
    if (stop != FrameWalk.Stop.END
        || number < 0
        || (announced != number && announced != number + 1)) {
      throw segment.damaged(
          "its frames stop at offset "
              + walk.offset()
              + " of chunk "
              + number
              + " ("
              + stop
              + ") with chunk "
              + announced
              + " announced, where a clean end in the announced chunk or the one before was expected");
    }
    return new FrameAppender(
        memory, layout.chunks, number, layout.offsetOf(number), walk, () -> {});
  }
}
