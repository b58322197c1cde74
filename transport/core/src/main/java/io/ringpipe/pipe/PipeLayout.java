package io.ringpipe.pipe;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.frame.Chunks;
import io.ringpipe.internal.frame.FrameCursor;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.util.function.Consumer;

/**
 * The body of a pipe's file.
 *
 * <pre>
 *   0  reader: position of the first frame not consumed, which is never inside a batch
 *   8  reader: frames that start before this position have been in flight
 * 128  reader: number of the chunk that holds its position
 * 256  writer: number of a recent chunk that the flushed frames reach
 * 264  writer: how many chunks are backed with memory
 * 384  writer: directory, giving the index of chunk n at word n mod count
 *      chunks
 * </pre>
 *
 * A position is a chunk's number times the chunk length, plus an offset within the chunk.
 */
final class PipeLayout implements KindLayout {
  static final int WRITER_SEAT = 0;
  static final int READER_SEAT = 1;

  static final Format<PipeLayout> FORMAT =
      new Format<>() {
        @Override
        public Kind kind() {
          return Kind.PIPE;
        }

        @Override
        public Shape shapeFor(Settings settings) {
          return settings.channelShape(Kind.PIPE, 4 << 20, 64 << 10, 2);
        }

        @Override
        public PipeLayout layout(Shape shape) {
          return new PipeLayout(shape);
        }
      };

  final int readPositionOffset;
  final int inFlightOffset;
  final int readChunkOffset;
  final int writeChunkOffset;
  final int reservedChunksOffset;
  final Chunks chunks;

  private final int directoryOffset;
  private final Shape shape;

  private PipeLayout(Shape shape) {
    Settings.requireRange("mode", shape.mode(), 0, 0);
    this.shape = shape;
    int body = shape.bodyOffset();
    readPositionOffset = body;
    inFlightOffset = body + Long.BYTES;
    readChunkOffset = body + WORD_SPACING;
    writeChunkOffset = body + 2 * WORD_SPACING;
    reservedChunksOffset = writeChunkOffset + Long.BYTES;
    directoryOffset = body + 3 * WORD_SPACING;
    chunks = new Chunks(shape, directoryOffset + Chunks.countFor(shape) * Long.BYTES);
  }

  int directoryEntryOffset(long chunkNumber) {
    return directoryOffset + Math.floorMod(chunkNumber, chunks.count()) * Long.BYTES;
  }

  /** Returns how many chunks may be touched. Acquire "reserved": pairs with ChunkPool's release. */
  int reservedChunks(Segment segment) {
    long reserved = segment.memory().getLongAcquire(reservedChunksOffset);
    if (reserved < 1 || reserved > chunks.count()) {
      throw segment.damaged(
          "it counts " + reserved + " chunks, where 1 to " + chunks.count() + " was expected");
    }
    return (int) reserved;
  }

  /** Looks a live chunk up in the directory. */
  int indexOf(Segment segment, long chunkNumber) {
    return indexOf(segment, chunkNumber, 0);
  }

  /**
   * Does likewise, given how many chunks are known to be reserved. That usually spares a read of
   * the count, whose cache line the writer changes at every chunk.
   */
  int indexOf(Segment segment, long chunkNumber, int knownReserved) {
    long index = segment.memory().getLongAcquire(directoryEntryOffset(chunkNumber));
    int reserved = index >= 0 && index < knownReserved ? knownReserved : reservedChunks(segment);
    if (index < 0 || index >= reserved) {
      throw segment.damaged(
          "chunk "
              + chunkNumber
              + " has index "
              + index
              + ", where 0 to "
              + (reserved - 1)
              + " was expected");
    }
    return (int) index;
  }

  int offsetOf(Segment segment, long chunkNumber) {
    return chunks.offset(indexOf(segment, chunkNumber));
  }

  FrameCursor newCursor(Segment segment) {
    return new FrameCursor(segment, chunks, number -> offsetOf(segment, number));
  }

  /** Reads the reader's position. Acquire "consumed": pairs with ReadingEnd's release. */
  long readPosition(Segment segment) {
    long position = segment.memory().getLongAcquire(readPositionOffset);
    if (position < 0
        || position % Long.BYTES != 0
        || position % chunks.length() < Chunks.FRAMES_OFFSET) {
      throw segment.damaged("its read position is " + position + ", where no frame can start");
    }
    return position;
  }

  @Override
  public Shape shape() {
    return shape;
  }

  @Override
  public void peek(Segment view, Consumer<PeekedMessage> sink) {
    PipePeek.peek(view, this, sink);
  }

  @Override
  public int fileLength() {
    return chunks.offset(chunks.count());
  }

  @Override
  public int initiallyReserved(Settings settings) {
    return chunks.offset(initialChunks(settings));
  }

  private int initialChunks(Settings settings) {
    return settings.preallocate() ? chunks.count() : 1;
  }

  @Override
  public void initialise(Memory memory, Settings settings) {
    memory.putLong(readPositionOffset, Chunks.FRAMES_OFFSET);
    memory.putLong(reservedChunksOffset, initialChunks(settings));
  }

  @Override
  public Measurement measure(Segment segment) {
    return PipeStatus.measure(segment, this);
  }

  @Override
  public long unread(Measurement measured) {
    return measured.depth();
  }
}
