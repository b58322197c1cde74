package io.ringpipe.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * A client's side of one slot, and of the call that is in it. Whoever starts a call owns this
 * object until {@link #release}; for pipelined and future calls, their collector does.
 */
final class Call {
  /** What a slot is used for. */
  enum Use {
    FREE,
    BLOCKING,
    PIPELINED,
    FUTURE,
    /** Its caller gave up while a server was writing the reply. It is free once that is over. */
    ABANDONED
  }

  private static final Use[] USES = Use.values();
  private static final VarHandle USE;

  static {
    try {
      USE = MethodHandles.lookup().findVarHandle(Call.class, "use", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final int slot;
  final Doorbell doorbell;
  final CopyBuffer replyCopy = new CopyBuffer();
  private final Segment segment;
  private final Memory memory;
  private final ServiceLayout layout;
  private final ServiceRecovery recovery;
  private final int lane;
  private final int requestLine;
  private final int replyLine;
  private final int claimOffset;

  /**
   * An ordinal, since G1 makes a full fence after storing a reference in an old object. That fence
   * would wait for the request's cache line.
   */
  @SuppressWarnings({"UnusedVariable", "FieldCanBeFinal", "EnumOrdinal"}) // Used through USE.
  private int use = Use.FREE.ordinal();

  /** The ticket that the call was first sent with, which is its number for users. */
  long id;

  int retriesLeft;
  @Nullable FutureCall future;

  private long number;
  private long stamped;
  private boolean started;
  private byte[] savedRequest = {};
  private int savedLength;

  Call(Segment segment, ServiceLayout layout, ServiceRecovery recovery, int lane, int slot) {
    this.segment = segment;
    this.layout = layout;
    this.recovery = recovery;
    this.lane = lane;
    this.slot = slot;
    memory = segment.memory();
    requestLine = layout.requestOffset(lane, slot);
    replyLine = layout.replyOffset(lane, slot);
    claimOffset = layout.claimOffset(lane, slot);
    doorbell = new Doorbell(memory, replyLine + Slot.DOORBELL);
    number = memory.getLongAcquire(requestLine + Slot.CALL);
  }

  Use use() {
    // Acquire "use": pairs with the release in setUse.
    return USES[(int) USE.getAcquire(this)];
  }

  @SuppressWarnings("EnumOrdinal")
  void setUse(Use next) {
    // Release "use": pairs with the acquire in use, and hands this object to its next owner.
    USE.setRelease(this, next.ordinal());
  }

  void release() {
    setUse(Use.FREE);
  }

  /** Puts the slot's next call in the file. Servers find it once it has a ticket. */
  void write(byte @Nullable [] array, long source, int length) {
    memory.copyIn(layout.payloadOffset(requestLine, lane, slot, length), array, source, length);
    memory.putLong(requestLine + Slot.REQUEST_LENGTH, length);
    // Release "request": pairs with the acquire in ServingEnd.tryClaim.
    memory.putLongRelease(requestLine + Slot.CALL, ++number);
  }

  /** Keeps a copy for a retry, since a server that dies may have written half a reply over it. */
  void save(byte @Nullable [] array, long source, int length) {
    if (savedRequest.length < length) {
      savedRequest = new byte[BitUtil.findNextPositivePowerOfTwo(length)];
    }
    UnsafeApi.copyMemory(array, source, savedRequest, BufferUtil.ARRAY_BASE_OFFSET, length);
    savedLength = length;
  }

  void writeSaved() {
    write(savedRequest, BufferUtil.ARRAY_BASE_OFFSET, savedLength);
  }

  boolean isAnswered() {
    // Acquire "reply": pairs with the release in ReplyWriter.publish.
    return ClaimWord.isFor(
        ClaimWord.closed(number), memory.getLongAcquire(replyLine + Slot.ANSWERED));
  }

  /**
   * Returns the length of the reply that has come, or its complement if it is a failure's reason.
   */
  int outcome() {
    long outcome = memory.getLong(replyLine + Slot.OUTCOME);
    if (outcome >= 0 && outcome <= layout.maxMessageSize) {
      return (int) outcome;
    }
    long length = outcome - Slot.FAILED;
    if (length < 0 || length > layout.annexLength) {
      throw segment.damaged("a reply's outcome is 0x" + Long.toHexString(outcome));
    }
    return ~(int) length;
  }

  int replyOffset(int length) {
    return layout.payloadOffset(replyLine, lane, slot, length);
  }

  byte[] copyReply(int length) {
    byte[] reply = new byte[length];
    memory.copyOut(replyOffset(length), reply, BufferUtil.ARRAY_BASE_OFFSET, length);
    return reply;
  }

  CallFailedException failure(int outcome) {
    return new CallFailedException(
        "A call to "
            + segment.path()
            + " failed in its server: "
            + new String(copyReply(~outcome), UTF_8));
  }

  /**
   * Asks the kernel whether the call's server went without answering, and closes the call if so.
   */
  boolean closeIfServerLost() {
    long claim = memory.getLongAcquire(claimOffset);
    if (!ClaimWord.isFor(claim, number)
        || !(ClaimWord.isClosed(claim) || recovery.isServerGone(claim))
        // After the proof of death, since a server may answer just before it goes.
        || isAnswered()) {
      return false;
    }
    return ClaimWord.isClosed(claim)
        || memory.compareAndSetLong(claimOffset, claim, ClaimWord.closed(number));
  }

  /**
   * Keeps the call from being started or answered. Returns false if it is too late for that,
   * because a reply has come or is being written.
   */
  boolean tryWithdraw() {
    while (true) {
      long claim = memory.getLongAcquire(claimOffset);
      if (memory.getLongAcquire(requestLine + Slot.CALL) != number) {
        return true; // This end has closed, and the slot is its successor's.
      }
      started = ClaimWord.isFor(claim, number);
      if (started && ClaimWord.isClosed(claim)) {
        return !isAnswered();
      }
      if (started && ClaimWord.isAnswering(claim)) {
        return false;
      }
      if (memory.compareAndSetLong(claimOffset, claim, ClaimWord.closed(number))) {
        memory.getAndAddLong(layout.withdrawnCallsOffset, 1);
        return true;
      }
    }
  }

  /** Tells whether a server had started on the call at the last attempt to withdraw it. */
  boolean hadStarted() {
    return started;
  }

  /** Gives the call up, and the slot too unless a server may still store to it. */
  void abandon() {
    setUse(isAnswered() || tryWithdraw() ? Use.FREE : Use.ABANDONED);
  }

  /** Records when a slow call began, for the inspector. A quick call never reads the clock. */
  void stamp(long waitedNanos) {
    if (stamped != number) {
      stamped = number;
      int offset = layout.stampOffset(lane, slot);
      memory.putLong(
          offset + Long.BYTES, System.currentTimeMillis() - NANOSECONDS.toMillis(waitedNanos));
      // Release "stamp": pairs with the acquire in ServiceCensus.age.
      memory.putLongRelease(offset, number);
    }
  }
}
