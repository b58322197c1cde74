package io.ringpipe.broadcast;

import io.ringpipe.internal.kind.ChunkCopy;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.util.function.Consumer;

/** Copies the messages that a broadcast retains. It skips those that are overwritten meanwhile. */
final class BroadcastPeek {
  private BroadcastPeek() {}

  static void peek(Segment view, BroadcastLayout layout, Consumer<PeekedMessage> sink) {
    Memory memory = view.memory();
    long announced = layout.announced(memory);
    for (long number = layout.oldestAt(announced); number <= announced; number++) {
      ChunkCopy copy = new ChunkCopy(view, layout.chunks, number, layout.offsetOf(number));
      if (layout.wasIntact(memory, number) && !copy.deliver(0, sink)) {
        return;
      }
    }
  }
}
