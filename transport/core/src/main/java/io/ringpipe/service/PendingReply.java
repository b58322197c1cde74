package io.ringpipe.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Answers one claimed call. Its methods are short and pass no reference to it on, so the compiler
 * need not allocate it for a handler that answers before it returns.
 */
final class PendingReply implements Reply {
  private final ReplyWriter writer;
  private final int lane;
  private final int slot;
  private final long claim;

  /** Only tells a second answer from a late one. Both are refused without it. */
  boolean used;

  PendingReply(ReplyWriter writer, int lane, int slot, long claim) {
    this.writer = writer;
    this.lane = lane;
    this.slot = slot;
    this.claim = claim;
  }

  @Override
  public boolean send(byte[] message) {
    return send(message, BufferUtil.ARRAY_BASE_OFFSET, message.length);
  }

  @Override
  public boolean send(DirectBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    try {
      return send(buffer.byteArray(), buffer.addressOffset() + offset, length);
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  private boolean send(byte @Nullable [] array, long source, int length) {
    if (length > writer.layout.maxMessageSize) {
      throw writer.layout.tooLarge(writer.path(), "reply", length);
    }
    use();
    return writer.write(lane, slot, claim, array, source, length);
  }

  @Override
  public boolean fail(String reason) {
    byte[] text = reason.getBytes(UTF_8);
    use();
    return writer.fail(lane, slot, claim, text);
  }

  private void use() {
    if (used) {
      throw writer.answeredAlready();
    }
    used = true;
  }
}
