package io.ringpipe.grpc;

import io.grpc.KnownLength;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A message copied out of the pipe, so that a call that is not read holds up no other. Memory is
 * taken as bytes arrive, and never on the strength of the length that was announced.
 */
final class InboundMessage extends InputStream implements KnownLength {
  private static final int BLOCK_LENGTH = 32 * 1024;
  private static final int MAX_SPARE_BLOCKS = 128;

  /** Blocks of long messages are reused, latest first, since those are still in the cache. */
  private static final ArrayDeque<byte[]> SPARE_BLOCKS = new ArrayDeque<>();

  private final int length;
  private final boolean compressed;
  private final List<byte[]> blocks = new ArrayList<>(1);
  private int filled;
  private int position;

  InboundMessage(int length, boolean compressed) {
    this.length = length;
    this.compressed = compressed;
  }

  int length() {
    return length;
  }

  boolean isCompressed() {
    return compressed;
  }

  /** Appends the rest of a frame, and tells whether the message is now whole. */
  boolean append(FrameParser frame) {
    if (frame.remaining() > length - filled) {
      throw new BadFrameException("a message has more than the " + length + " bytes announced");
    }
    while (frame.remaining() > 0) {
      int offset = filled % BLOCK_LENGTH;
      if (offset == 0) {
        blocks.add(length <= BLOCK_LENGTH ? new byte[length] : takeBlock());
      }
      int count = Math.min(frame.remaining(), BLOCK_LENGTH - offset);
      frame.readBytes(blocks.get(filled / BLOCK_LENGTH), offset, count);
      filled += count;
    }
    return filled == length;
  }

  private static byte[] takeBlock() {
    byte[] block;
    synchronized (SPARE_BLOCKS) {
      block = SPARE_BLOCKS.pollLast();
    }
    return block == null ? new byte[BLOCK_LENGTH] : block;
  }

  @Override
  public int available() {
    return filled - position;
  }

  @Override
  public int read() {
    if (position == filled) {
      return -1;
    }
    int at = position++;
    return blocks.get(at / BLOCK_LENGTH)[at % BLOCK_LENGTH] & 0xff;
  }

  @Override
  public int read(byte[] target, int offset, int wanted) {
    Objects.checkFromIndexSize(offset, wanted, target.length);
    int total = Math.min(wanted, available());
    for (int done = 0; done < total; ) {
      int inBlock = position % BLOCK_LENGTH;
      int count = Math.min(total - done, BLOCK_LENGTH - inBlock);
      System.arraycopy(blocks.get(position / BLOCK_LENGTH), inBlock, target, offset + done, count);
      position += count;
      done += count;
    }
    return total == 0 && wanted > 0 ? -1 : total;
  }

  @Override
  public void close() {
    position = filled;
    if (length > BLOCK_LENGTH) {
      synchronized (SPARE_BLOCKS) {
        for (int i = 0; i < blocks.size() && SPARE_BLOCKS.size() < MAX_SPARE_BLOCKS; i++) {
          SPARE_BLOCKS.addLast(blocks.get(i));
        }
        blocks.clear();
      }
    }
  }
}
