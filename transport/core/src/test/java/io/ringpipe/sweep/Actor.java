package io.ringpipe.sweep;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.ringpipe.testing.Await;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import org.junit.jupiter.api.function.Executable;

/**
 * A script on a thread of its own, which runs only while the test waits for it and stops after
 * whichever access the test names. So only one thread ever runs, and every run can be repeated.
 * Threads that are no actor's use the file freely.
 */
final class Actor {
  /** Thrown by every access of a dead actor, so that not even a finally block can store. */
  private static final class Death extends RuntimeException {
    private static final long serialVersionUID = 1;

    Death() {
      super(null, null, false, false);
    }
  }

  private static final ThreadLocal<Actor> CURRENT = new ThreadLocal<>();

  private final Semaphore mayRun = new Semaphore(0);
  private final Semaphore hasStopped = new Semaphore(0);
  private final Executable script;
  private final boolean buffers;
  private Predicate<Access> stop;
  private Access last;
  private boolean started;
  private boolean dead;
  private boolean done;
  private Throwable failure;

  private Runnable bufferedStore;
  private int bufferedOffset;

  /**
   * Makes an actor that has yet to start.
   *
   * @param buffers keeps each store from the others until the next store or fence, as a CPU's store
   *     buffer may. That is how a missing fence shows
   */
  Actor(Executable script, boolean buffers) {
    this.script = script;
    this.buffers = buffers;
  }

  /** Runs until just after a matching access. Returns false if the script ends first. */
  boolean runUntil(Predicate<Access> point) {
    if (done) {
      return false;
    }
    stop = point;
    if (started) {
      mayRun.release();
    } else {
      started = true;
      Thread thread = new Thread(this::perform, "actor");
      thread.setDaemon(true);
      thread.start();
    }
    awaitStop();
    if (failure != null) {
      throw new AssertionError("An actor failed after " + last + ": " + failure, failure);
    }
    return !done;
  }

  /** Runs until just after a matching access, which must come. */
  Actor stopAfter(Predicate<Access> point) {
    if (!runUntil(point)) {
      throw new AssertionError("The script ended without the access that it was to stop after");
    }
    return this;
  }

  void finish() {
    runUntil(access -> false);
  }

  /** Unwinds the script without another access. Its ends are for {@link #posthumously} to close. */
  void kill() {
    dead = true;
    if (started) {
      finish();
    }
    done = true;
  }

  /** Closes an end as the kernel does for a dead process: the lock goes, and nothing is stored. */
  static void posthumously(AutoCloseable end) {
    Actor corpse = new Actor(end::close, false);
    corpse.dead = true;
    corpse.perform();
    if (corpse.failure != null) {
      throw new AssertionError(corpse.failure);
    }
  }

  Access last() {
    return last;
  }

  private void perform() {
    CURRENT.set(this);
    try {
      script.execute();
    } catch (Death expected) {
      // The script has unwound.
    } catch (Throwable e) {
      failure = e;
    } finally {
      CURRENT.remove();
      drain();
      done = true;
      hasStopped.release();
    }
  }

  private void awaitStop() {
    try {
      if (!hasStopped.tryAcquire(Await.DEADLINE_SECONDS, SECONDS)) {
        done = true;
        throw new AssertionError("An actor hangs after " + last);
      }
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private void requireAlive() {
    if (dead) {
      throw new Death();
    }
  }

  private void drain() {
    if (bufferedStore != null) {
      bufferedStore.run();
      bufferedStore = null;
    }
  }

  static void beforeLoad(int offset) {
    Actor actor = CURRENT.get();
    if (actor != null) {
      actor.requireAlive();
      if (offset == actor.bufferedOffset) {
        actor.drain();
      }
    }
  }

  static void beforeStore() {
    Actor actor = CURRENT.get();
    if (actor != null) {
      actor.requireAlive();
      actor.drain();
    }
  }

  static void storeOrBuffer(int offset, Runnable store) {
    Actor actor = CURRENT.get();
    if (actor != null && actor.buffers) {
      actor.bufferedStore = store;
      actor.bufferedOffset = offset;
    } else {
      store.run();
    }
  }

  /** Stops the calling actor here, if this is where the test wants it. */
  static void reached(Access access) {
    Actor actor = CURRENT.get();
    if (actor == null) {
      return;
    }
    actor.requireAlive();
    actor.last = access;
    if (actor.stop.test(access)) {
      actor.hasStopped.release();
      actor.mayRun.acquireUninterruptibly();
      actor.requireAlive();
    }
  }
}
