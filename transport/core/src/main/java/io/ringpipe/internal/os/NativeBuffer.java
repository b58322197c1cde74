package io.ringpipe.internal.os;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.BufferUtil;

/**
 * Zeroed memory outside the heap, for the structs and strings of system calls. The collector frees
 * it, so whoever passes its address to a call must keep it reachable until that call returns.
 */
final class NativeBuffer {
  private final ByteBuffer bytes;
  private final long address;

  NativeBuffer(int length) {
    bytes = ByteBuffer.allocateDirect(length).order(ByteOrder.nativeOrder());
    address = BufferUtil.address(bytes);
  }

  static NativeBuffer ofLongs(int count) {
    return new NativeBuffer(count * Long.BYTES);
  }

  /** Returns a C string: the bytes, and a zero after them. */
  static NativeBuffer ofString(byte[] text) {
    NativeBuffer buffer = new NativeBuffer(text.length + 1);
    buffer.bytes.put(0, text);
    return buffer;
  }

  long address() {
    return address;
  }

  long get(int index) {
    return bytes.getLong(index * Long.BYTES);
  }

  void set(int index, long value) {
    bytes.putLong(index * Long.BYTES, value);
  }
}
