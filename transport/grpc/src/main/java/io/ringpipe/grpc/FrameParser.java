package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.InternalMetadata;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A view of the frame being handled. The other side can still write to it, so each value is read
 * once, and checked before it is used.
 */
final class FrameParser {
  /** What HTTP/2 adds for each entry, so that limits on metadata mean the same over both. */
  private static final int COST_PER_ENTRY = 32;

  private DirectBuffer buffer = new UnsafeBuffer();
  private int offset;
  private int end;
  private byte kind;
  private byte flags;
  private int value;
  private long callId;
  private int metadataSize;

  void wrap(DirectBuffer frame, int start, int length) {
    if (length < Frames.HEADER_LENGTH) {
      throw new BadFrameException("a frame of " + length + " bytes has no room for its header");
    }
    buffer = frame;
    offset = start + Frames.HEADER_LENGTH;
    end = start + length;
    kind = frame.getByte(start + Frames.KIND_OFFSET);
    flags = frame.getByte(start + Frames.FLAGS_OFFSET);
    value = frame.getInt(start + Frames.VALUE_OFFSET);
    callId = frame.getLong(start + Frames.CALL_OFFSET);
    if (flags != 0 && (kind != Frames.MESSAGE || flags != Frames.COMPRESSED)) {
      throw new BadFrameException("a frame of kind " + kind + " has the flags " + flags);
    }
  }

  byte kind() {
    return kind;
  }

  boolean isCompressed() {
    return flags == Frames.COMPRESSED;
  }

  int value() {
    return value;
  }

  long callId() {
    return callId;
  }

  int remaining() {
    return end - offset;
  }

  void readBytes(byte[] target, int targetOffset, int length) {
    requireRemaining(length);
    buffer.getBytes(offset, target, targetOffset, length);
    offset += length;
  }

  String readString() {
    return new String(readBytes(readLength()), UTF_8);
  }

  Status readStatus() {
    if (value < 0 || value > Status.Code.UNAUTHENTICATED.value()) {
      throw new BadFrameException(value + " is no status code");
    }
    Status status = Status.fromCodeValue(value);
    int length = readLength();
    return length == -1 ? status : status.withDescription(new String(readBytes(length), UTF_8));
  }

  /** Reads the status of a call or connection that was cut short. */
  Status readFailure() {
    Status status = readStatus();
    if (status.isOk()) {
      throw new BadFrameException("a frame of kind " + kind + " has the status OK");
    }
    return status;
  }

  Metadata readMetadata() {
    metadataSize = 0;
    List<byte[]> entries = new ArrayList<>();
    while (remaining() > 0) {
      byte[] name = readBytes(readLength());
      if (name.length == 0) {
        throw new BadFrameException("an entry of metadata has no name");
      }
      byte[] content = readBytes(readLength());
      entries.add(name);
      entries.add(content);
      metadataSize += name.length + content.length + COST_PER_ENTRY;
    }
    return InternalMetadata.newMetadata(entries.toArray(new byte[0][]));
  }

  /** Returns a failure if the metadata that was read last is above the limit. */
  @Nullable Status checkMetadataSize(int limit) {
    return metadataSize <= limit
        ? null
        : Status.RESOURCE_EXHAUSTED.withDescription(
            "Metadata of " + metadataSize + " bytes is above maxInboundMetadataSize, " + limit);
  }

  BadFrameException unexpected() {
    return new BadFrameException("a frame of kind " + kind + " is out of place in call " + callId);
  }

  private int readLength() {
    requireRemaining(Integer.BYTES);
    int length = buffer.getInt(offset);
    offset += Integer.BYTES;
    return length;
  }

  private byte[] readBytes(int length) {
    requireRemaining(length);
    byte[] bytes = new byte[length];
    readBytes(bytes, 0, length);
    return bytes;
  }

  private void requireRemaining(int length) {
    if (length < 0 || length > remaining()) {
      throw new BadFrameException(
          "a field of " + length + " bytes does not fit in the " + remaining() + " that are left");
    }
  }
}
