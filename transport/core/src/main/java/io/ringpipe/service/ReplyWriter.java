package io.ringpipe.service;

import io.ringpipe.internal.end.Lifecycle;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.MappedFile;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.wait.Doorbell;
import java.nio.file.Path;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * Puts a server's replies in the file, from any thread. The claim word decides any race: with the
 * caller, or with another thread.
 */
final class ReplyWriter {
  final ServiceLayout layout;
  private final Lifecycle server;
  private final MappedFile file;
  private final Memory memory;

  ReplyWriter(Lifecycle server, ServiceLayout layout) {
    this.server = server;
    this.layout = layout;
    file = server.segment().file();
    memory = server.segment().memory();
  }

  Path path() {
    return server.segment().path();
  }

  IllegalStateException answeredAlready() {
    return new IllegalStateException(
        "This call to " + path() + " was answered already, and takes only one reply.");
  }

  /** Acts as {@link #write} with the reason for a failure, which is cut to fit. */
  boolean fail(int lane, int slot, long claim, byte[] reason) {
    long outcome = Slot.FAILED | Math.min(reason.length, layout.annexLength);
    return write(lane, slot, claim, reason, BufferUtil.ARRAY_BASE_OFFSET, outcome);
  }

  /** Answers a claimed call, or returns false if its caller has given up. */
  boolean write(
      int lane, int slot, long claim, byte @Nullable [] array, long source, long outcome) {
    if (!Os.PORTABLE) {
      return publish(lane, slot, claim, array, source, outcome);
    }
    // The portable back end cannot remap a closed file, so the seat must outlast these stores.
    synchronized (server) {
      requireMapped();
      return publish(lane, slot, claim, array, source, outcome);
    }
  }

  private boolean publish(
      int lane, int slot, long claim, byte @Nullable [] array, long source, long outcome) {
    Memory memory = this.memory;
    int length = (int) outcome;
    int line = layout.replyOffset(lane, slot);
    int payload = layout.payloadOffset(line, lane, slot, length);
    if (!memory.compareAndSetLong(
        layout.claimOffset(lane, slot), claim, ClaimWord.answering(claim))) {
      requireMapped();
      memory.getAndAddLong(layout.lateRepliesOffset, 1);
      return false;
    }
    memory.copyIn(payload, array, source, length);
    memory.putLong(line + Slot.OUTCOME, outcome);
    // Release "reply": pairs with the acquire in Call.isAnswered.
    memory.putLongRelease(line + Slot.ANSWERED, ClaimWord.call(claim));
    Doorbell.ring(memory, line + Slot.DOORBELL);
    Doorbell.ring(memory, lane);
    requireMapped();
    return true;
  }

  private void requireMapped() {
    if (file.isClosed()) {
      throw Failures.closed(path());
    }
  }
}
