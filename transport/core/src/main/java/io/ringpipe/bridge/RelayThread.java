package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.RingpipeException;
import java.util.function.Consumer;
import org.agrona.CloseHelper;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/** Runs a half and its Aeron client and driver on one thread, and then closes them. */
final class RelayThread implements Relay {
  private static final long SETTLE_NANOS = SECONDS.toNanos(2);
  private static final long INTERRUPT_AFTER_MILLIS = SECONDS.toMillis(4);

  private final Half half;
  private final Network network;
  private final AutoCloseable end;
  private final Consumer<? super Notice> listener;

  /** It sleeps rather than spins, so a bridge leaves the cores to the channel's other ends. */
  private final IdleStrategy idle =
      new BackoffIdleStrategy(0, 0, MICROSECONDS.toNanos(20), MILLISECONDS.toNanos(1));

  private final Thread thread = new Thread(this::run, "ringpipe-bridge");
  private boolean connected = true;
  private volatile boolean closing;
  private volatile @Nullable RingpipeException failure;

  private RelayThread(
      Half half, Network network, AutoCloseable end, Consumer<? super Notice> listener) {
    this.half = half;
    this.network = network;
    this.end = end;
    this.listener = listener;
  }

  static Relay start(
      Half half, Network network, AutoCloseable end, Consumer<? super Notice> listener) {
    RelayThread relay = new RelayThread(half, network, end, listener);
    relay.thread.start();
    return relay;
  }

  private void run() {
    attempt(this::relay);
    attempt(this::settle);
    CloseHelper.closeAll(this::fail, network, end);
    RingpipeException cause = failure;
    if (cause != null) {
      listener.accept(new Notice(Notice.Kind.FAILURE, String.valueOf(cause.getMessage())));
    }
  }

  private interface Phase {
    void run() throws InterruptedException;
  }

  private void attempt(Phase phase) {
    try {
      phase.run();
    } catch (Throwable e) {
      fail(e);
    }
  }

  private void relay() throws InterruptedException {
    while (!closing) {
      cycle();
    }
  }

  private void settle() throws InterruptedException {
    half.beginLeaving();
    long start = System.nanoTime();
    while (connected && !half.isSettled() && System.nanoTime() - start < SETTLE_NANOS) {
      cycle();
    }
  }

  private void cycle() throws InterruptedException {
    try {
      idle.idle(connected ? network.work() + half.work(System.nanoTime()) : tryReconnect());
    } catch (Network.ClientLost lost) {
      if (connected && !closing) {
        listener.accept(new Notice(Notice.Kind.LINK, lost.getMessage() + " Connecting again."));
      }
      connected = false;
    }
  }

  private int tryReconnect() {
    if (!network.tryReconnect()) {
      return 0;
    }
    half.reopen();
    connected = true;
    listener.accept(new Notice(Notice.Kind.LINK, "The Aeron media driver answers again."));
    return 1;
  }

  private void fail(Throwable cause) {
    boolean causedByClose =
        closing
            && (cause instanceof InterruptedException
                || cause.getCause() instanceof InterruptedException);
    if (failure == null && !causedByClose) {
      failure =
          cause instanceof RingpipeException known
              ? known
              : new BridgeException("The bridge stopped: " + cause, cause);
    }
  }

  @Override
  public void await() throws InterruptedException {
    thread.join();
    RingpipeException cause = failure;
    if (cause != null) {
      throw cause;
    }
  }

  @Override
  public void close() {
    closing = true;
    boolean interrupted = false;
    while (thread.isAlive() && !thread.equals(Thread.currentThread())) {
      try {
        thread.join(INTERRUPT_AFTER_MILLIS);
        // It may be waiting for its address, or to put a stream mark into a full pipe.
        thread.interrupt();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
