package io.ringpipe.heap;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A call running on a thread of its own. */
final class Worker<T> {
  static final long DEADLINE_SECONDS = 60;

  final Thread thread;
  private final FutureTask<T> task;

  Worker(Callable<T> call) {
    task = new FutureTask<>(call);
    thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
  }

  T result() throws Exception {
    return task.get(DEADLINE_SECONDS, TimeUnit.SECONDS);
  }

  /** Whether the thread is in a method of this name right now. */
  boolean isIn(String method) {
    return Arrays.stream(thread.getStackTrace())
        .anyMatch(frame -> frame.getMethodName().equals(method));
  }

  /** Waits until the thread is seen in the method, and fails if the call returns instead. */
  void awaitIn(String method) {
    await("the thread is in " + method, () -> task.isDone() || isIn(method));
    assertFalse(task.isDone(), "the call returned without waiting in " + method);
  }

  static void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(DEADLINE_SECONDS);
    while (!condition.getAsBoolean()) {
      assertTrue(System.nanoTime() - deadline < 0, "timed out waiting until " + what);
      LockSupport.parkNanos(200_000);
    }
  }
}
