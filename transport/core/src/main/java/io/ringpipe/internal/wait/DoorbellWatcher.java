package io.ringpipe.internal.wait;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.internal.os.Futex;
import io.ringpipe.internal.os.FutexGroup;
import io.ringpipe.internal.os.Os;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The one daemon thread that sleeps in the kernel for all waiting virtual threads, which would
 * otherwise hold their carriers, and for all futures, which have no thread. It starts with the
 * first of them, and ends when it has been idle.
 */
public final class DoorbellWatcher {
  static final String THREAD_NAME = "ringpipe-doorbells";

  /** One of the kernel's words is for telling the thread that the requests have changed. */
  private static final int MAX_DOORBELLS = FutexGroup.MAX_WORDS - 1;

  private static final long IDLE_NANOS = SECONDS.toNanos(1);
  private static final DoorbellWatcher INSTANCE = new DoorbellWatcher();

  /** Work that the thread does whenever a doorbell rings, and at the times that it asks for. */
  public interface Task {
    /** What {@link #run} returns to leave the thread. */
    long DONE = -1;

    Doorbell doorbell();

    /** Returns the longest that the thread may now sleep, 0 if it found work, or {@link #DONE}. */
    long run();
  }

  /** What one sleeper waits for. The arrays do not change while it is listed. */
  static final class Request {
    private final Doorbell[] doorbells;
    private final int[] raised;
    private @Nullable Thread thread;

    Request(Doorbell[] doorbells, int[] raised) {
      this.doorbells = doorbells;
      this.raised = raised;
    }

    private boolean wasRung() {
      for (int i = 0; i < doorbells.length; i++) {
        if (doorbells[i].word() != raised[i]) {
          return true;
        }
      }
      return false;
    }
  }

  private final UnsafeBuffer changes =
      new UnsafeBuffer(BufferUtil.allocateDirectAligned(Integer.BYTES, Integer.BYTES));

  private final WatchedTasks tasks = new WatchedTasks();

  // Guarded by this.
  private final List<Request> requests = new ArrayList<>(MAX_DOORBELLS);
  private int doorbells;
  private @Nullable Thread daemon;
  private volatile boolean refused = Os.PORTABLE;

  private DoorbellWatcher() {}

  /**
   * Parks the caller until a doorbell rings, for at most the given time. Returns false at once if
   * too many wait already, or the kernel cannot watch several words.
   */
  static boolean park(Request request, long nanos) {
    if (!INSTANCE.add(request)) {
      return false;
    }
    try {
      INSTANCE.announceChange();
      LockSupport.parkNanos(nanos);
    } finally {
      // Left on the kernel's list, the request could swallow a wake-up meant for one sleeper.
      if (INSTANCE.remove(request)) {
        INSTANCE.announceChange();
      }
    }
    return true;
  }

  private synchronized boolean add(Request request) {
    if (refused || doorbells + request.doorbells.length > MAX_DOORBELLS) {
      return false;
    }
    ensureRunning();
    request.thread = Thread.currentThread();
    requests.add(request);
    doorbells += request.doorbells.length;
    return true;
  }

  /** Has the thread run a task until it is done. */
  public static void watch(Task task) {
    INSTANCE.tasks.add(task);
    Thread thread = INSTANCE.ensureRunning();
    if (!Os.PORTABLE) {
      INSTANCE.announceChange();
    }
    LockSupport.unpark(thread);
  }

  private synchronized Thread ensureRunning() {
    if (daemon == null) {
      daemon = startThread();
    }
    return daemon;
  }

  private Thread startThread() {
    // It must keep nothing of its starter alive: no thread locals, and no class loader.
    Thread thread = new Thread(null, this::run, THREAD_NAME, 0, false);
    thread.setContextClassLoader(null);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private synchronized boolean remove(Request request) {
    if (request.thread == null) {
      return false;
    }
    request.thread = null;
    requests.remove(request);
    doorbells -= request.doorbells.length;
    return true;
  }

  private void announceChange() {
    changes.getAndAddInt(0, 1);
    Futex.wake(changes.addressOffset(), 1);
  }

  private void run() {
    try {
      if (refused || !sleepOnDoorbells()) {
        refuse();
        pollTasks();
      }
    } catch (RuntimeException | Error e) {
      refuse();
      forgetThread();
      throw e;
    }
  }

  /** Returns true when it has been idle and has stopped, or false if the kernel refuses. */
  private boolean sleepOnDoorbells() {
    FutexGroup group = new FutexGroup(FutexGroup.MAX_WORDS);
    boolean idle = false;
    while (true) {
      // Read before the requests and tasks, so that a later change keeps the sleep from starting.
      int seen = changes.getIntVolatile(0);
      group.set(0, changes.addressOffset(), seen);
      long nanos = tasks.runBeforeSleep(IDLE_NANOS);
      int words = 1 + serve(group);
      if (idle && tryStop()) {
        return true;
      }
      if (words + tasks.count() > FutexGroup.MAX_WORDS) {
        nanos = Math.min(nanos, Sleeper.PARK_NANOS);
      }
      words = tasks.listDoorbells(group, words);
      if (nanos > 0 && !group.await(words, nanos)) {
        return false;
      }
      idle = nanos == IDLE_NANOS && words == 1 && changes.getIntVolatile(0) == seen;
    }
  }

  private void pollTasks() {
    while (true) {
      long nanos = tasks.runAll(Sleeper.PARK_NANOS);
      if (tasks.isEmpty()) {
        LockSupport.parkNanos(IDLE_NANOS);
        if (tasks.isEmpty() && tryStop()) {
          return;
        }
      } else {
        LockSupport.parkNanos(nanos);
      }
    }
  }

  private synchronized void forgetThread() {
    daemon = null;
  }

  /** Wakes those whose doorbell has rung, lists the others' words from 1 on, and counts them. */
  private synchronized int serve(FutexGroup group) {
    int words = 0;
    for (int i = requests.size() - 1; i >= 0; i--) {
      Request request = requests.get(i);
      if (request.wasRung()) {
        Thread sleeper = request.thread;
        remove(request);
        LockSupport.unpark(sleeper);
      } else {
        for (int bell = 0; bell < request.doorbells.length; bell++) {
          group.set(++words, request.doorbells[bell].address(), request.raised[bell]);
        }
      }
    }
    return words;
  }

  private synchronized boolean tryStop() {
    if (requests.isEmpty() && tasks.isEmpty()) {
      daemon = null;
    }
    return daemon == null;
  }

  /** Sends every sleeper, now and later, back to polling. */
  private synchronized void refuse() {
    refused = true;
    requests.forEach(request -> LockSupport.unpark(request.thread));
  }
}
