package io.ringpipe.pipe;

import io.ringpipe.internal.kind.ChunkCopy;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.seat.Segment;
import java.lang.invoke.VarHandle;
import java.util.function.Consumer;

/** Copies the messages that a pipe's reader has not consumed, while both ends may be running. */
final class PipePeek {
  private PipePeek() {}

  static void peek(Segment view, PipeLayout layout, Consumer<PeekedMessage> sink) {
    int chunkLength = layout.chunks.length();
    PipeTail tail = PipeTail.of(view, layout);
    for (long number = tail.readChunk(); number <= tail.lastChunk(); number++) {
      ChunkCopy copy = new ChunkCopy(view, layout.chunks, number, layout.offsetOf(view, number));
      // The writer reuses a chunk only after the reader has left it. So whoever saw an overwrite
      // sees, after this fence, a read position in a later chunk.
      VarHandle.acquireFence();
      long readInChunk = layout.readPosition(view) - number * chunkLength;
      if (readInChunk < chunkLength && !copy.deliver((int) Math.max(0, readInChunk), sink)) {
        return;
      }
    }
  }
}
