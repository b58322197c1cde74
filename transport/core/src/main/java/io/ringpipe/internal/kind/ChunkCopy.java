package io.ringpipe.internal.kind;

import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.Frame;
import io.ringpipe.internal.frame.FrameWalk;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.BufferUtil;

/**
 * Copies of the committed messages in one chunk of a pipe or broadcast. They are whole only if the
 * caller finds afterwards that the chunk has not been reused.
 */
public final class ChunkCopy {
  /** A message, and its frame's offset from the start of the chunk. */
  private record Entry(int offset, PeekedMessage message) {}

  private final List<Entry> entries = new ArrayList<>();
  private final Segment view;
  private final FrameWalk.Stop stop;
  private int offset;

  public ChunkCopy(Segment view, Chunks chunks, long number, int chunkOffset) {
    this.view = view;
    stop = copy(view.memory(), chunks, Frame.tagOf(number), chunkOffset);
  }

  private FrameWalk.Stop copy(Memory memory, Chunks chunks, long tag, int chunkOffset) {
    int limit = chunks.limit(chunkOffset);
    long before = memory.getLongAcquire(chunkOffset);
    offset = chunkOffset + Chunks.FRAMES_OFFSET;
    while (true) {
      // Acquire "frame": pairs with the release that commits a header.
      long header = memory.getLongAcquire(offset);
      if (!Frame.bears(header, tag)) {
        return FrameWalk.Stop.END;
      }
      if (header == (tag | Frame.LINK)) {
        return FrameWalk.Stop.LINK;
      }
      if (!Frame.isControl(header) && chunks.fits(header, offset, limit)) {
        byte[] payload = new byte[Frame.length(header)];
        memory.copyOut(
            offset + Frame.HEADER_LENGTH, payload, BufferUtil.ARRAY_BASE_OFFSET, payload.length);
        long number = before + entries.size() + 1;
        entries.add(
            new Entry(offset - chunkOffset, PeekedMessage.of(number, Frame.type(header), payload)));
      } else if (!Frame.isMark(header, tag) || !Chunks.hasRoomForMark(offset, limit)) {
        return FrameWalk.Stop.NONSENSE;
      }
      offset = Frame.next(offset, header);
    }
  }

  /**
   * Hands over the messages from an offset in the chunk on, and tells whether more follow in the
   * next chunk. Only for a chunk that has not been reused.
   */
  public boolean deliver(int firstOffset, Consumer<PeekedMessage> sink) {
    for (Entry entry : entries) {
      if (entry.offset >= firstOffset) {
        sink.accept(entry.message);
      }
    }
    if (stop == FrameWalk.Stop.NONSENSE) {
      throw view.damaged("the frame at offset " + offset + " has an impossible length or header");
    }
    return stop == FrameWalk.Stop.LINK;
  }
}
