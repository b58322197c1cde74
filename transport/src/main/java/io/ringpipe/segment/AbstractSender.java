package io.ringpipe.segment;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.Claim;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Sender;
import io.ringpipe.os.Os;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Every way to send, on top of a kind's three steps: reserve, publish and abandon. */
public abstract class AbstractSender extends AbstractEnd implements Sender {
  /** What {@link #reserve} returns when there is no room. */
  protected static final int FULL = -1;

  private static final int NO_CLAIM = -1;

  private final OpenClaim claim = new OpenClaim();
  private int claimedLength = NO_CLAIM;
  protected int type;

  protected AbstractSender(Segment segment) {
    super(segment, true);
  }

  /** Finds room for a legal length, and returns the payload's offset or {@link #FULL}. */
  protected abstract int reserve(int length);

  /** Commits the first {@code length} reserved bytes and wakes the receivers. */
  protected abstract void publish(int length);

  /** Gives the reserved room up. */
  protected abstract void abandon();

  @Override
  public final void type(int type) {
    Settings.requireRange("type", type, 0, MAX_TYPE);
    this.type = type;
  }

  /** Starts an operation that stores to the file. Pair it with {@link #endStores}. */
  protected final void beginStores() {
    lifecycle.requireOpen();
    if (claimedLength != NO_CLAIM) {
      throw new IllegalStateException(
          "This end of " + path() + " has an open claim. Commit or close it first.");
    }
    if (ThreadCheck.ENABLED) {
      threadCheck.enter();
    }
    if (Os.PORTABLE) {
      pinSeat();
    }
  }

  /** With no remapping to make a straggler harmless, the seat must outlast its stores. */
  private void pinSeat() {
    try {
      lifecycle.enter();
    } catch (RuntimeException e) {
      threadCheck.exit();
      throw e;
    }
  }

  protected final void endStores() {
    if (ThreadCheck.ENABLED) {
      threadCheck.exit();
    }
    if (Os.PORTABLE) {
      lifecycle.exit();
    }
  }

  /** Reserves room, and patrols if there is none. */
  protected final int reserveOrPatrol(int length) {
    if (length > maxMessageSize) {
      throw tooLarge(length);
    }
    int offset = reserve(length);
    return offset == FULL && patrolIfDue() ? reserve(length) : offset;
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
   * the anonymous pages only after a fault that follows the close's flag, so this read sees it.
   */
  protected final void requireStoresLanded() {
    if (lifecycle.isClosed()) {
      throw new EndClosedException(
          "This end of "
              + path()
              + " was closed during a send: the message may or may not have gone.");
    }
  }

  private boolean trySend(byte @Nullable [] array, long source, int length) {
    beginStores();
    try {
      int offset = reserveOrPatrol(length);
      if (offset == FULL) {
        return false;
      }
      memory.copyIn(offset, array, source, length);
      publish(length);
      requireStoresLanded();
      return true;
    } finally {
      endStores();
    }
  }

  @Override
  public final boolean trySend(DirectBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    try {
      return trySend(buffer.byteArray(), buffer.addressOffset() + offset, length);
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  @Override
  public final boolean trySend(byte[] message) {
    return trySend(message, BufferUtil.ARRAY_BASE_OFFSET, message.length);
  }

  @Override
  public final boolean trySend(ByteBuffer message) {
    int position = message.position();
    int length = message.remaining();
    boolean sent =
        message.isDirect()
            ? trySend((byte[]) null, BufferUtil.address(message) + position, length)
            : trySend(
                BufferUtil.array(message),
                BufferUtil.ARRAY_BASE_OFFSET + BufferUtil.arrayOffset(message) + position,
                length);
    if (sent) {
      message.position(position + length);
    }
    return sent;
  }

  @Override
  public final void send(DirectBuffer buffer, int offset, int length) throws InterruptedException {
    send(buffer, offset, length, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public final void send(byte[] message) throws InterruptedException {
    send(message, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public final void send(ByteBuffer message) throws InterruptedException {
    send(message, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  public final boolean send(
      DirectBuffer buffer, int offset, int length, long timeout, TimeUnit unit)
      throws InterruptedException {
    waiter.begin(unit.toNanos(timeout));
    while (!trySend(buffer, offset, length)) {
      if (!pause()) {
        return false;
      }
    }
    return true;
  }

  @Override
  public final boolean send(byte[] message, long timeout, TimeUnit unit)
      throws InterruptedException {
    waiter.begin(unit.toNanos(timeout));
    while (!trySend(message)) {
      if (!pause()) {
        return false;
      }
    }
    return true;
  }

  @Override
  public final boolean send(ByteBuffer message, long timeout, TimeUnit unit)
      throws InterruptedException {
    waiter.begin(unit.toNanos(timeout));
    while (!trySend(message)) {
      if (!pause()) {
        return false;
      }
    }
    return true;
  }

  @Override
  public final @Nullable Claim tryClaim(int length) {
    if (length < 0) {
      throw new IllegalArgumentException(
          "A claim's length is " + length + ", and cannot be negative.");
    }
    beginStores();
    int offset = FULL;
    try {
      offset = reserveOrPatrol(length);
    } finally {
      if (offset == FULL) {
        endStores();
      }
    }
    if (offset == FULL) {
      return null;
    }
    // The claim may be finished by another thread, but the seat stays pinned until then.
    threadCheck.exit();
    claimedLength = length;
    claim.buffer.wrap(memory.buffer(), offset, length);
    return claim;
  }

  @Override
  public final Claim claim(int length) throws InterruptedException {
    return Objects.requireNonNull(claim(length, Waiter.FOREVER, NANOSECONDS));
  }

  @Override
  public final @Nullable Claim claim(int length, long timeout, TimeUnit unit)
      throws InterruptedException {
    waiter.begin(unit.toNanos(timeout));
    Claim claimed;
    do {
      claimed = tryClaim(length);
    } while (claimed == null && pause());
    return claimed;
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
      if (lifecycle.isClosed()) {
        close();
        throw Failures.closed(path());
      }
      threadCheck.enter();
      claimedLength = NO_CLAIM;
      try {
        publish(shorterLength);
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
        abandon();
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
