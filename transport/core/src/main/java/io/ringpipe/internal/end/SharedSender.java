package io.ringpipe.internal.end;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.Claim;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.WaitObserver;
import io.ringpipe.internal.wait.Waiter;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Lets any threads use one sending end. Each attempt to send runs under a lock, and no waiting
 * does, so a full channel keeps no thread beyond its own time-out.
 */
public class SharedSender implements Sender, OpenEnd {
  private static final int SPINS_PER_CLOCK_READ = 32;
  private static final long QUEUED_RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  /** One attempt with one form of message. These capture nothing, so no send allocates. */
  private interface Form<M> {
    boolean trySend(SharedSender shared, M message, int offset, int length);
  }

  private static final Form<DirectBuffer> RANGE =
      (shared, buffer, offset, length) -> shared.sender.trySend(buffer, offset, length);
  private static final Form<byte[]> ARRAY =
      (shared, message, offset, length) -> shared.sender.trySend(message);
  private static final Form<ByteBuffer> BYTE_BUFFER =
      (shared, message, offset, length) -> shared.sender.trySend(message);
  private static final Form<Object> CLAIM =
      (shared, unused, offset, length) -> shared.tryOpenClaim(length);
  private static final Form<BooleanSupplier> STEPS =
      (shared, steps, offset, length) -> steps.getAsBoolean();

  private final SendingEnd sender;
  private final BiasedLock lock = new BiasedLock();
  private final ThreadLocal<Integer> types = ThreadLocal.withInitial(() -> 0);
  private final Doorbell space;

  /** Its holder waits for room, with the waiter. The other blocked threads queue behind it. */
  private final ReentrantLock queue = new ReentrantLock();

  private final Waiter waiter;

  // Guarded by the lock.
  private boolean typed;
  private long lastDeadlockCheck;
  private @Nullable SharedClaim openClaim;
  private @Nullable SharedClaim lastClaim;

  public SharedSender(SendingEnd sender) {
    this.sender = sender;
    space = Doorbell.forSpace(sender.segment().memory());
    waiter = Waiters.on(sender.segment(), space, new LockedDetector(), SPINS_PER_CLOCK_READ);
  }

  @Override
  public void type(int type) {
    Settings.requireRange("type", type, 0, MAX_TYPE);
    types.set(type);
    BiasedLock.Hold hold = lock.lock();
    typed = true;
    lock.unlock(hold);
  }

  /** Readies the end for this thread's message. Returns false while another's claim is open. */
  private boolean prepare() {
    // The end itself refuses the thread that has the claim.
    if (openClaim != null && !openClaim.thread.equals(Thread.currentThread())) {
      lifecycle().requireOpen();
      return false;
    }
    applyType();
    return true;
  }

  private void applyType() {
    if (typed) {
      sender.type(types.get());
    }
  }

  /**
   * Ends an attempt that found no room, and returns false. It throws if the call has no time-out
   * and only this thread could make room. An attempt that met another's claim never gets here.
   */
  private boolean foundFull(long timeoutNanos) {
    if (timeoutNanos != Waiter.FOREVER) {
      return false;
    }
    // The first in the queue may be spinning, so it looks only once for each check for failures.
    if (queue.isHeldByCurrentThread()) {
      long lastCheck = sender.sendPath().detector().timer().lastCheck();
      if (lastCheck == lastDeadlockCheck) {
        return false;
      }
      lastDeadlockCheck = lastCheck;
    }
    sender.requireRoomCanCome();
    return false;
  }

  /** Waits before a blocking call's next attempt, or returns false if its time is up. */
  private boolean pause(long timeoutNanos) throws InterruptedException {
    if (queue.isHeldByCurrentThread()) {
      return waiter.pause();
    }
    if (timeoutNanos == Waiter.FOREVER) {
      // The threads ahead may be waiting for this one's handler, so it cannot queue for ever.
      if (queue.tryLock(QUEUED_RETRY_NANOS, NANOSECONDS)) {
        waiter.begin(Waiter.FOREVER);
      }
      return true;
    }
    long start = segment().clock().nanoTime();
    if (timeoutNanos <= 0 || !queue.tryLock(timeoutNanos, NANOSECONDS)) {
      return false;
    }
    waiter.begin(timeoutNanos - (segment().clock().nanoTime() - start));
    return true;
  }

  @SuppressWarnings("ReferenceEquality")
  private <M> boolean attempt(Form<M> form, M message, int offset, int length, long timeoutNanos) {
    BiasedLock.Hold hold = lock.lock();
    try {
      if (!prepare() || !(form.trySend(this, message, offset, length) || foundFull(timeoutNanos))) {
        return false;
      }
      if (form == CLAIM) {
        return true;
      }
      sentUnderLock();
    } finally {
      lock.unlock(hold);
    }
    leaveQueue();
    sent();
    return true;
  }

  /** Runs after each message, before another thread can send. */
  protected void sentUnderLock() {}

  /** Runs after that, while other threads go on. It may wait. */
  protected void sent() {}

  /** Tries steps that send, each time under the lock, until they succeed or the time is up. */
  protected final boolean sendAlone(BooleanSupplier steps, long timeoutNanos)
      throws InterruptedException {
    return sendWithin(STEPS, steps, 0, 0, timeoutNanos);
  }

  /** Tells whether the calling thread has a claim open. */
  protected final boolean hasOwnClaim() {
    BiasedLock.Hold hold = lock.lock();
    try {
      return openClaim != null && openClaim.thread.equals(Thread.currentThread());
    } finally {
      lock.unlock(hold);
    }
  }

  private void leaveQueue() {
    if (queue.isHeldByCurrentThread()) {
      queue.unlock();
    }
  }

  private <M> boolean sendWithin(Form<M> form, M message, int offset, int length, long timeoutNanos)
      throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (attempt(form, message, offset, length, 0)) {
      return true;
    }
    try {
      while (pause(timeoutNanos)) {
        if (attempt(form, message, offset, length, timeoutNanos)) {
          return true;
        }
      }
      return false;
    } finally {
      leaveQueue();
    }
  }

  @Override
  public boolean trySend(DirectBuffer buffer, int offset, int length) {
    return attempt(RANGE, buffer, offset, length, 0);
  }

  @Override
  public void send(DirectBuffer buffer, int offset, int length) throws InterruptedException {
    sendWithin(RANGE, buffer, offset, length, Waiter.FOREVER);
  }

  @Override
  public boolean send(DirectBuffer buffer, int offset, int length, long timeout, TimeUnit unit)
      throws InterruptedException {
    return sendWithin(RANGE, buffer, offset, length, unit.toNanos(timeout));
  }

  @Override
  public boolean trySend(byte[] message) {
    return attempt(ARRAY, message, 0, 0, 0);
  }

  @Override
  public void send(byte[] message) throws InterruptedException {
    sendWithin(ARRAY, message, 0, 0, Waiter.FOREVER);
  }

  @Override
  public boolean send(byte[] message, long timeout, TimeUnit unit) throws InterruptedException {
    return sendWithin(ARRAY, message, 0, 0, unit.toNanos(timeout));
  }

  @Override
  public boolean trySend(ByteBuffer message) {
    return attempt(BYTE_BUFFER, message, 0, 0, 0);
  }

  @Override
  public void send(ByteBuffer message) throws InterruptedException {
    sendWithin(BYTE_BUFFER, message, 0, 0, Waiter.FOREVER);
  }

  @Override
  public boolean send(ByteBuffer message, long timeout, TimeUnit unit) throws InterruptedException {
    return sendWithin(BYTE_BUFFER, message, 0, 0, unit.toNanos(timeout));
  }

  @Override
  public @Nullable Claim tryClaim(int length) {
    return attempt(CLAIM, this, 0, length, 0) ? openClaim : null;
  }

  @Override
  public Claim claim(int length) throws InterruptedException {
    return Objects.requireNonNull(claim(length, Waiter.FOREVER, NANOSECONDS));
  }

  @Override
  public @Nullable Claim claim(int length, long timeout, TimeUnit unit)
      throws InterruptedException {
    return sendWithin(CLAIM, this, 0, length, unit.toNanos(timeout)) ? openClaim : null;
  }

  /** No other thread changes an open claim, so this one can read it after leaving the lock. */
  private boolean tryOpenClaim(int length) {
    Claim claimed = sender.tryClaim(length);
    if (claimed == null) {
      return false;
    }
    // Never another thread's object, whose close after its commit would abort this claim.
    if (lastClaim == null || !lastClaim.thread.equals(Thread.currentThread())) {
      lastClaim = new SharedClaim(claimed);
    }
    openClaim = lastClaim;
    return true;
  }

  @Override
  public Lifecycle lifecycle() {
    return sender.lifecycle();
  }

  @Override
  public void close() {
    sender.close();
  }

  /** The end's one claim object, as one thread sees it. */
  @SuppressWarnings("ReferenceEquality")
  private final class SharedClaim implements Claim {
    private final Thread thread = Thread.currentThread();
    private final Claim claim;

    SharedClaim(Claim claim) {
      this.claim = claim;
    }

    private void requireOpen() {
      if (openClaim != this) {
        throw new IllegalStateException(
            "This claim on " + path() + " was already committed or aborted.");
      }
    }

    @Override
    public MutableDirectBuffer buffer() {
      requireOpen();
      return claim.buffer();
    }

    @Override
    public void commit() {
      commit(buffer().capacity());
    }

    @Override
    public void commit(int shorterLength) {
      BiasedLock.Hold hold = lock.lock();
      try {
        requireOpen();
        if (thread.equals(Thread.currentThread())) {
          applyType();
        }
        // Only a refused length leaves the claim open.
        if (shorterLength >= 0 && shorterLength <= claim.buffer().capacity()) {
          openClaim = null;
        }
        claim.commit(shorterLength);
        sentUnderLock();
      } finally {
        lock.unlock(hold);
      }
      wakeBlockedThread();
      sent();
    }

    @Override
    public void close() {
      BiasedLock.Hold hold = lock.lock();
      try {
        if (openClaim != this) {
          return;
        }
        openClaim = null;
        claim.close();
      } finally {
        lock.unlock(hold);
      }
      wakeBlockedThread();
    }

    private void wakeBlockedThread() {
      if (queue.isLocked()) {
        space.ring();
      }
    }
  }

  /** The end's failure detector, which other threads' attempts use too. */
  private final class LockedDetector implements WaitObserver {
    @Override
    public boolean wantsRetry(long now, long waitedNanos, boolean timedOut) {
      BiasedLock.Hold hold = lock.lock();
      try {
        return sender.sendPath().detector().wantsRetry(now, waitedNanos, timedOut);
      } finally {
        lock.unlock(hold);
      }
    }

    @Override
    public void slept() {
      BiasedLock.Hold hold = lock.lock();
      try {
        sender.sendPath().detector().slept();
      } finally {
        lock.unlock(hold);
      }
    }
  }
}
