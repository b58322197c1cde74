package io.ringpipe.internal.end;

import io.ringpipe.Claim;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Failures;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.Os;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Waiter;
import java.nio.file.Path;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Every way to send, on top of a kind's {@link MessageSink}. A sending end has one. */
public final class SendPath {
  private static final int FULL = MessageSink.FULL;
  private static final int NO_CLAIM = -1;

  private final MessageSink sink;
  private final int maxMessageSize;
  private final Lifecycle lifecycle;
  private final Doorbell doorbell;
  private final FailureDetector detector;
  private final Waiter waiter;
  private final ThreadCheck threadCheck = new ThreadCheck();
  private final OpenClaim claim = new OpenClaim();

  /** The life cycle's flag again, one load nearer to every send. It is set first. */
  private volatile boolean closed;

  /** Where the offsets that the sink returns lie. */
  private Memory memory;

  private int claimedLength = NO_CLAIM;
  private int type;
  private long lastDeadlockCheck;

  /** The segment must have its seat. The sink is not called until the first send. */
  public SendPath(Segment segment, MessageSink sink) {
    this.sink = sink;
    memory = segment.memory();
    maxMessageSize = segment.shape().maxMessageSize();
    lifecycle = new Lifecycle(segment);
    doorbell = Doorbell.forSpace(memory);
    detector = new FailureDetector(segment, sink);
    waiter = detector.newWaiter(doorbell);
  }

  public Lifecycle lifecycle() {
    return lifecycle;
  }

  public FailureDetector detector() {
    return detector;
  }

  /** Says that the room which the sink reserves lies in another file from now on. */
  public void sendInto(Memory other) {
    memory = other;
  }

  private Path path() {
    return lifecycle.segment().path();
  }

  /** Returns the type that messages carry now. */
  public int type() {
    return type;
  }

  void type(int type) {
    Settings.requireRange("type", type, 0, Sender.MAX_TYPE);
    this.type = type;
  }

  /** Starts a blocking call. */
  public void beginWait(long timeoutNanos) throws InterruptedException {
    waiter.begin(timeoutNanos);
  }

  /** Pauses a blocking call, or returns false if its time is up. */
  public boolean pause() throws InterruptedException {
    return threadCheck.pause(waiter);
  }

  /** Acts as {@link #pause()}, but throws if the call has no time-out and room can never come. */
  public boolean pause(long timeoutNanos) throws InterruptedException {
    long lastCheck = detector.timer().lastCheck();
    if (timeoutNanos == Waiter.FOREVER && lastCheck != lastDeadlockCheck) {
      lastDeadlockCheck = lastCheck;
      sink.requireRoomCanCome();
    }
    return pause();
  }

  void close() {
    closed = true;
    lifecycle.close(doorbell::ring);
  }

  /** Starts an operation that stores to the file. Pair it with {@link #endStores}. */
  public void beginStores() {
    if (closed || claimedLength != NO_CLAIM) {
      throw refusal();
    }
    if (ThreadCheck.ENABLED) {
      threadCheck.enter();
    }
    if (Os.PORTABLE) {
      pinSeat();
    }
  }

  private RuntimeException refusal() {
    return closed
        ? Failures.closed(path())
        : new IllegalStateException(
            "This end of " + path() + " has an open claim. Commit or close it first.");
  }

  /** The portable back end cannot remap a closed file, so the seat must outlast a late store. */
  private void pinSeat() {
    try {
      lifecycle.enter();
    } catch (RuntimeException e) {
      threadCheck.exit();
      throw e;
    }
  }

  /**
   * Keeps the seat and the mapping until {@link #unpinFile}, for work that blank pages would
   * mislead.
   */
  public void pinFile() {
    if (!Os.PORTABLE) {
      lifecycle.enter();
    }
  }

  public void unpinFile() {
    if (!Os.PORTABLE) {
      lifecycle.exit();
    }
  }

  public void endStores() {
    if (ThreadCheck.ENABLED) {
      threadCheck.exit();
    }
    if (Os.PORTABLE) {
      lifecycle.exit();
    }
  }

  /** Reserves room, and checks for failures if there is none. */
  public int reserve(int length) {
    return reserve(sink, length);
  }

  private int reserve(MessageSink sink, int length) {
    requireLegal(length);
    int offset = sink.reserve(length);
    return offset == FULL && detector.checkIfDue() ? sink.reserve(length) : offset;
  }

  /** Throws if a message is longer than the channel takes. */
  public void requireLegal(int length) {
    if (length > maxMessageSize) {
      throw tooLarge(length);
    }
  }

  private MessageTooLargeException tooLarge(int length) {
    return new MessageTooLargeException(
        "A message of "
            + length
            + " bytes is too long for "
            + path()
            + ", whose maxMessageSize is "
            + maxMessageSize
            + ". Create the channel with a larger maxMessageSize.");
  }

  /**
   * Throws if a close may have taken the file away under the stores just made. A store can land on
   * the blank pages only after a fault that follows the close's flag, so this read sees it.
   */
  public void requireStoresLanded() {
    if (closed) {
      throw new EndClosedException(
          "This end of "
              + path()
              + " was closed during a send: the message may or may not have gone.");
    }
  }

  /** Sends a copy through the sink's steps. Call it between beginStores and endStores. */
  public boolean trySendBySteps(byte @Nullable [] array, long source, int length) {
    int offset = reserve(length);
    if (offset == FULL) {
      return false;
    }
    memory.copyIn(offset, array, source, length);
    sink.publish(type, length);
    requireStoresLanded();
    return true;
  }

  @Nullable Claim tryClaim(MessageSink sink, int length) {
    if (length < 0) {
      throw new IllegalArgumentException(
          "A claim's length is " + length + ", and cannot be negative.");
    }
    beginStores();
    int offset = FULL;
    try {
      offset = reserve(sink, length);
    } finally {
      if (offset == FULL) {
        endStores();
      }
    }
    if (offset == FULL) {
      return null;
    }
    // The claim may be finished by another thread, but the seat stays pinned until then.
    if (ThreadCheck.ENABLED) {
      threadCheck.exit();
    }
    claimedLength = length;
    claim.buffer.wrap(memory.buffer(), offset, length);
    return claim;
  }

  private final class OpenClaim implements Claim {
    private final UnsafeBuffer buffer = new UnsafeBuffer(0, 0);

    @Override
    public MutableDirectBuffer buffer() {
      requireOpenClaim();
      return buffer;
    }

    @Override
    public void commit() {
      commit(claimedLength);
    }

    @Override
    public void commit(int shorterLength) {
      requireOpenClaim();
      if (shorterLength < 0 || shorterLength > claimedLength) {
        throw new IllegalArgumentException(
            "Cannot commit " + shorterLength + " bytes of a claim of " + claimedLength + ".");
      }
      if (closed) {
        close();
        throw Failures.closed(path());
      }
      if (ThreadCheck.ENABLED) {
        threadCheck.enter();
      }
      claimedLength = NO_CLAIM;
      try {
        sink.publish(type, shorterLength);
        requireStoresLanded();
      } finally {
        endStores();
      }
    }

    @Override
    public void close() {
      if (claimedLength != NO_CLAIM) {
        abort();
      }
    }

    private void abort() {
      threadCheck.enter();
      claimedLength = NO_CLAIM;
      try {
        sink.abandon();
      } catch (EndClosedException closedMeanwhile) {
        // The peers repair after a closed end, so the claim is void all the same.
      } finally {
        endStores();
      }
    }

    private void requireOpenClaim() {
      if (claimedLength == NO_CLAIM) {
        throw new IllegalStateException(
            "This claim on " + path() + " was already committed or aborted.");
      }
    }
  }
}
