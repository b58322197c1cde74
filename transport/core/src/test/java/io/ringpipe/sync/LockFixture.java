package io.ringpipe.sync;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the tests of the locks share. Each runs on both back ends. */
@Tag("contract")
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class LockFixture {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  Path path;

  @BeforeEach
  void choosePath() {
    path = sandbox.channel("lock");
  }

  RobustLock open(LockKind kind) {
    return sandbox.keep(kind.open(path));
  }

  RobustMutex openMutex() {
    return (RobustMutex) open(LockKind.MUTEX);
  }

  Child puppet(LockKind kind) throws Exception {
    return sandbox.start(LockPuppet.class).order("open " + kind + " " + path);
  }

  static <T> T holding(RobustLock lock, Callable<T> call) throws Exception {
    lock.lock();
    try {
      return call.call();
    } finally {
      lock.unlock();
    }
  }

  /** Starts a call, and returns once it is past its spinning and waits for a lock. */
  static <T> Background<T> blocked(Callable<T> call) {
    Background<T> background = Background.start(call);
    Await.until(
        "the call waits for the lock",
        () ->
            Arrays.stream(background.thread().getStackTrace())
                .anyMatch(frame -> frame.getMethodName().equals("awaitLock")));
    return background;
  }

  /** Starts a thread that waits on condition 0 for a total, and then tells of any notice. */
  static Background<Boolean> awaiting(RobustMutex mutex, long total) throws Exception {
    long before = mutex.region().getLongVolatile(LockPuppet.WAITING);
    Background<Boolean> waiter =
        Background.start(
            () ->
                holding(
                    mutex,
                    () -> {
                      LockPuppet.awaitTotal(mutex, total);
                      return mutex.ownerDied();
                    }));
    awaitWaiters(mutex, before + 1);
    return waiter;
  }

  static void awaitWaiters(RobustMutex mutex, long count) throws Exception {
    Await.until(
        "it is about to wait", () -> mutex.region().getLongVolatile(LockPuppet.WAITING) >= count);
    // The lock comes free only inside the wait.
    holding(mutex, () -> null);
  }

  static void signalTotal(RobustMutex mutex, long total) throws Exception {
    holding(
        mutex,
        () -> {
          mutex.region().putLong(LockPuppet.TOTAL, total);
          mutex.condition(0).signal();
          return null;
        });
  }
}
