package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Holds a message that was copied out of the file, so that its slot can be used again at once. */
final class CopyBuffer {
  private byte[] bytes = new byte[256];
  private final UnsafeBuffer buffer = new UnsafeBuffer(bytes);

  /** The message starts at offset 0. */
  DirectBuffer buffer() {
    return buffer;
  }

  void fill(Memory memory, int offset, int length) {
    if (length > bytes.length) {
      bytes = new byte[BitUtil.findNextPositivePowerOfTwo(length)];
      buffer.wrap(bytes);
    }
    memory.copyOut(offset, bytes, BufferUtil.ARRAY_BASE_OFFSET, length);
  }
}
