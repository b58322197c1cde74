package io.ringpipe.bench.lane;

import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.ringpipe.bench.scenario.Setup;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.agrona.BitUtil;
import org.agrona.concurrent.AgentInvoker;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * Aeron's media driver, embedded in one of the ends. On IPC it stays off the data path, but it must
 * clean the terms and raise the publisher's limit, and it has no core of its own.
 */
final class AeronDriver {
  /** Long enough that neither side takes the rest between rounds for a death. */
  static final long PATIENCE_NS = TimeUnit.HOURS.toNanos(1);

  private static final int MAX_MTU = 65504;

  /** Who does the driver's work during a round. */
  enum Host {
    /** A thread in the first receiver's JVM, with terms long enough to ride out its naps. */
    THREAD("thread", 16 << 20),
    /** The first receiver, between polls, with terms short enough to stay in the cache. */
    RECEIVER("sub", 2 << 20),
    /** The sender, between sends, with the same short terms. */
    SENDER("pub", 2 << 20);

    final String label;
    private final int termLength;

    Host(String label, int termLength) {
      this.label = label;
      this.termLength = termLength;
    }
  }

  private final AgentInvoker invoker;
  private final int bytesPerDuty;
  private int bytesSinceDuty;
  private volatile boolean running;
  private @Nullable Thread thread;

  AeronDriver(String directory, Host host, Setup setup) {
    int wanted = setup.capacity() > 0 ? setup.capacity() : host.termLength;
    // A message may be an eighth of a term.
    int term = BitUtil.findNextPositivePowerOfTwo(Math.max(wanted, 8 * setup.size().max()));
    MediaDriver.Context context =
        new MediaDriver.Context()
            .aeronDirectoryName(directory)
            .threadingMode(ThreadingMode.INVOKER)
            .termBufferSparseFile(false)
            .counterValuesBufferLength(1 << 20)
            .ipcTermBufferLength(term)
            .ipcMtuLength(Math.min(MAX_MTU, term / 8));
    if (setup.use() != Setup.Use.KILL) {
      context.clientLivenessTimeoutNs(PATIENCE_NS).publicationUnblockTimeoutNs(2 * PATIENCE_NS);
    }
    invoker = MediaDriver.launch(context).sharedAgentInvoker();
    // The driver raises the limit in steps of an eighth of the window, which is half a term.
    bytesPerDuty = term / 16;
  }

  /** Works as the driver's shared thread does, with its default idle strategy. */
  void startThread() {
    running = true;
    thread =
        new Thread(
            () -> {
              IdleStrategy idle = new BackoffIdleStrategy(10, 20, 1_000, 1_000_000);
              while (running) {
                idle.idle(invoker.invoke());
              }
            },
            "aeron-driver");
    thread.setDaemon(true);
    thread.start();
  }

  void stopThread() {
    Thread stopping = thread;
    if (stopping != null) {
      running = false;
      LockSupport.unpark(stopping);
      Link.await(() -> !stopping.isAlive());
      thread = null;
    }
  }

  /** Does the driver's work if enough has gone by for it to have any. */
  void onProgress(int bytes) {
    bytesSinceDuty += bytes;
    if (bytesSinceDuty >= bytesPerDuty) {
      work();
    }
  }

  void work() {
    bytesSinceDuty = 0;
    invoker.invoke();
  }
}
