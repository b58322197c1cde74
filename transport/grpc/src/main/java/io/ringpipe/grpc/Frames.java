package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.InternalMetadata;
import io.grpc.Metadata;
import io.grpc.Status;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The layout of what the two sides send each other, and its encoding. Each frame is one message of
 * a pipe, in the host's byte order.
 *
 * <pre>
 *  0      1       2          4       8         16
 *  | kind | flags | reserved | value | call id | body
 * </pre>
 *
 * A string in a body is a 32-bit length and its bytes; a length of -1 stands for none. Metadata is
 * a series of such names and values, up to the end of the frame.
 */
final class Frames {
  static final int KIND_OFFSET = 0;
  static final int FLAGS_OFFSET = 1;
  static final int VALUE_OFFSET = 4;
  static final int CALL_OFFSET = 8;
  static final int HEADER_LENGTH = 16;
  static final int MAX_LENGTH = 64 * 1024;

  /** The most of a message that one frame carries. Four such frames fill a pipe's chunk. */
  static final int MAX_FRAGMENT = 16 * 1024 - 64;

  /** Starts a call, whose id is above all earlier ones. Body: method, authority, metadata. */
  static final byte OPEN = 1;

  /** The server's headers. Body: metadata. */
  static final byte HEADERS = 2;

  /** Starts a message. Value: its whole length. Body: its first bytes. */
  static final byte MESSAGE = 3;

  /** More bytes of the call's unfinished message. */
  static final byte FRAGMENT = 4;

  /** The client has sent all its messages. */
  static final byte HALF_CLOSE = 5;

  /**
   * The server's last frame of a call. Value: status code. Body: description, metadata. With any
   * code but OK it may cut a message short, which is then dropped.
   */
  static final byte TRAILERS = 6;

  /** Either side gives up a call. Value: status code. Body: description. */
  static final byte CANCEL = 7;

  /** The application has taken messages. Value: the sum of their {@link #cost}. */
  static final byte CREDIT = 8;

  /** The sender has made room in the pipe that it reads. This only wakes the other side. */
  static final byte ROOM = 9;

  /** The server takes no call with an id above this frame's. */
  static final byte GO_AWAY = 10;

  /** The sender has closed the connection. Value: status code. Body: description. */
  static final byte GOODBYE = 11;

  /** The flag of a compressed {@link #MESSAGE}. */
  static final byte COMPRESSED = 1;

  /** A call may start a message while the cost of those not yet credited is below this. */
  static final int WINDOW = 1 << 20;

  private static final int COST_PER_MESSAGE = 64;
  private static final int MAX_REASON_CHARS = 2048;

  private Frames() {}

  /** Returns what a message takes of the window. Even an empty one takes memory to hold. */
  static int cost(int messageLength) {
    return Math.min(messageLength, WINDOW) + COST_PER_MESSAGE;
  }

  static void putHeader(MutableDirectBuffer frame, byte kind, byte flags, int value, long call) {
    frame.putInt(KIND_OFFSET, 0);
    frame.putByte(KIND_OFFSET, kind);
    frame.putByte(FLAGS_OFFSET, flags);
    frame.putInt(VALUE_OFFSET, value);
    frame.putLong(CALL_OFFSET, call);
  }

  /** Returns a frame whose body is left to fill. */
  static byte[] allocate(byte kind, byte flags, int value, long call, int bodyLength) {
    byte[] frame = new byte[HEADER_LENGTH + bodyLength];
    putHeader(new UnsafeBuffer(frame), kind, flags, value, call);
    return frame;
  }

  static byte[] bare(byte kind, int value, long call) {
    return allocate(kind, (byte) 0, value, call, 0);
  }

  /** Returns a frame of strings and metadata, which may be longer than {@link #MAX_LENGTH}. */
  static byte[] withMetadata(
      byte kind, int value, long call, Metadata metadata, @Nullable String... strings) {
    byte[][] entries = InternalMetadata.serialize(metadata);
    int entryCount = entries == null ? 0 : entries.length;
    byte[][] texts = new byte[strings.length][];
    int length = Integer.BYTES * (strings.length + entryCount);
    for (int i = 0; i < strings.length; i++) {
      String string = strings[i];
      if (string != null) {
        texts[i] = string.getBytes(UTF_8);
        length += texts[i].length;
      }
    }
    for (int i = 0; i < entryCount; i++) {
      length += entries[i].length;
    }
    byte[] frame = allocate(kind, (byte) 0, value, call, length);
    UnsafeBuffer view = new UnsafeBuffer(frame);
    int offset = HEADER_LENGTH;
    for (byte[] text : texts) {
      offset = putString(view, offset, text);
    }
    for (int i = 0; i < entryCount; i++) {
      offset = putString(view, offset, entries[i]);
    }
    return frame;
  }

  /** Returns a {@link #CANCEL} or a {@link #GOODBYE}, with the description cut to fit. */
  static byte[] withStatus(byte kind, long call, Status status) {
    String reason = status.getDescription();
    if (reason != null && reason.length() > MAX_REASON_CHARS) {
      reason = reason.substring(0, MAX_REASON_CHARS);
    }
    return withMetadata(kind, status.getCode().value(), call, new Metadata(), reason);
  }

  static Status metadataTooLong(byte[] frame) {
    return Status.RESOURCE_EXHAUSTED.withDescription(
        "Metadata of " + frame.length + " bytes is above Ringpipe's limit of " + MAX_LENGTH);
  }

  private static int putString(UnsafeBuffer frame, int offset, byte @Nullable [] bytes) {
    if (bytes == null) {
      frame.putInt(offset, -1);
      return offset + Integer.BYTES;
    }
    frame.putInt(offset, bytes.length);
    frame.putBytes(offset + Integer.BYTES, bytes);
    return offset + Integer.BYTES + bytes.length;
  }
}
