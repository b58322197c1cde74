package io.ringpipe.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.wait.Doorbell;
import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Answers one claimed call. The claim word decides any race: with the caller, or another thread.
 */
final class PendingReply implements Reply {
  private final Lifecycle server;
  private final ServiceLayout layout;
  private final int lane;
  private final int slot;
  private final long claim;

  /** Only tells a second answer from a late one. Both are refused without it. */
  private boolean used;

  PendingReply(Lifecycle server, ServiceLayout layout, int lane, int slot, long claim) {
    this.server = server;
    this.layout = layout;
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
    if (length > layout.maxMessageSize) {
      throw layout.tooLarge(server.segment().path(), "reply", length);
    }
    return answer(array, source, length, 0);
  }

  @Override
  public boolean fail(String reason) {
    byte[] text = reason.getBytes(UTF_8);
    return answer(
        text, BufferUtil.ARRAY_BASE_OFFSET, Math.min(text.length, layout.annexLength), Slot.FAILED);
  }

  boolean isUsed() {
    return used;
  }

  /** Passes a handler's failure to the caller, or returns false if it is too late for that. */
  boolean failUnlessAnswered(Throwable failure) {
    if (used) {
      return false;
    }
    fail(failure.toString());
    return true;
  }

  private boolean answer(byte @Nullable [] array, long source, int length, long flags) {
    if (used) {
      throw new IllegalStateException(
          "This call to "
              + server.segment().path()
              + " was answered already, and takes only one reply.");
    }
    used = true;
    if (!Os.PORTABLE) {
      return publish(array, source, length, flags);
    }
    // The portable back end cannot remap a closed file, so the seat must outlast these stores.
    synchronized (server) {
      requireMapped();
      return publish(array, source, length, flags);
    }
  }

  private boolean publish(byte @Nullable [] array, long source, int length, long flags) {
    Memory memory = server.segment().memory();
    if (!memory.compareAndSetLong(
        layout.claimOffset(lane, slot), claim, ClaimWord.answering(claim))) {
      requireMapped();
      memory.getAndAddLong(layout.lateRepliesOffset, 1);
      return false;
    }
    int line = layout.replyOffset(lane, slot);
    memory.copyIn(layout.payloadOffset(line, lane, slot, length), array, source, length);
    memory.putLong(line + Slot.OUTCOME, flags | length);
    // Release "reply": pairs with the acquire in Call.isAnswered.
    memory.putLongRelease(line + Slot.ANSWERED, ClaimWord.call(claim));
    new Doorbell(memory, line + Slot.DOORBELL).ring();
    new Doorbell(memory, lane).ring();
    requireMapped();
    return true;
  }

  private void requireMapped() {
    if (server.segment().file().isClosed()) {
      throw Failures.closed(server.segment().path());
    }
  }
}
