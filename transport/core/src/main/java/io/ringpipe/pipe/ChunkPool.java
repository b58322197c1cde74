package io.ringpipe.pipe;

import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.util.BitSet;

/**
 * A stack of the pipe's free chunks. The most recently drained one is on top, since it is still in
 * the cache. The stack is private to the writer, which rebuilds it from the file when it opens, so
 * there is no shared free list for a death to leave half-updated.
 */
final class ChunkPool {
  static final int NONE = -1;

  private final Segment segment;
  private final Memory memory;
  private final PipeLayout layout;
  private final int[] free;
  private int freeCount;
  private int reserved;
  private long oldestLive;

  ChunkPool(Segment segment, PipeLayout layout, PipeTail tail) {
    this.segment = segment;
    this.layout = layout;
    memory = segment.memory();
    free = new int[layout.chunks.count()];
    reserved = layout.reservedChunks(segment);
    oldestLive = tail.readChunk();
    if (segment.settings().preallocate()) {
      growTo(free.length);
    }
    segment.file().prefault(layout.chunks.offset(0), reserved * layout.chunks.length());
    BitSet live = new BitSet();
    for (long number = oldestLive; number <= tail.lastChunk(); number++) {
      live.set(layout.indexOf(segment, number));
    }
    for (int index = reserved - 1; index >= 0; index--) {
      if (!live.get(index)) {
        free[freeCount++] = index;
      }
    }
  }

  /** Does the part of the next {@link #take} that waits for cache lines. No peer can notice it. */
  void prepareNext(long current) {
    reclaimBefore(current);
    if (freeCount > 0) {
      memory.fetchForWriting(layout.chunks.offset(free[freeCount - 1]) + Chunks.ZERO_BYTE_OFFSET);
    }
  }

  /** Takes back the chunks that the reader has drained, of those before the writer's own. */
  private void reclaimBefore(long current) {
    // A chunk is free only once the reader is inside a later one: it has still to follow the link.
    // Acquire "drained": pairs with the release in ReadingEnd.releaseChunks.
    long readChunk = Math.min(memory.getLongAcquire(layout.readChunkOffset), current);
    for (; oldestLive < readChunk; oldestLive++) {
      giveBack(oldestLive);
    }
  }

  /** Gives a new chunk number its place in the file. Returns its offset, or {@link #NONE}. */
  int take(long number) {
    reclaimBefore(number - 1);
    int index;
    if (freeCount > 0) {
      index = free[--freeCount];
    } else if (reserved < free.length) {
      index = reserved;
      growTo(reserved + 1);
      segment.file().prefault(layout.chunks.offset(index), layout.chunks.length());
    } else {
      return NONE;
    }
    // Two chunks usually take turns. The entry is then right, and stays in the reader's cache.
    int entry = layout.directoryEntryOffset(number);
    if (memory.getLong(entry) != index) {
      memory.putLong(entry, index); // Published with the link that leads to the chunk.
    }
    return layout.chunks.offset(index);
  }

  void giveBack(long number) {
    if (freeCount == free.length) {
      throw segment.damaged("its chunk directory names one chunk twice");
    }
    int index = layout.indexOf(segment, number);
    free[freeCount++] = index;
  }

  private void growTo(int count) {
    if (count > reserved) {
      segment
          .file()
          .reserve(layout.chunks.offset(reserved), (count - reserved) * layout.chunks.length());
      reserved = count;
      // Release "reserved": pairs with the acquire in PipeLayout.reservedChunks.
      memory.putLongRelease(layout.reservedChunksOffset, count);
    }
  }
}
