package io.ringpipe.grpc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.EndClosedException;
import io.ringpipe.RingpipeException;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.select.WaitSet;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** A thread that reads up to {@link #MAX_MEMBERS} connections, and ends when it has none. */
final class EventLoop {
  /** A wait set sleeps in the kernel on 128 receivers at most, and this loop has one of its own. */
  static final int MAX_MEMBERS = 127;

  /** How often members look for a dead peer. Most of the promised 100 ms is left to react in. */
  private static final long TICK_NANOS = MILLISECONDS.toNanos(30);

  /** The same while no member has a call. It is as long as a wait set sleeps at a time. */
  private static final long QUIET_TICK_NANOS = MILLISECONDS.toNanos(70);

  private static final int FRAMES_PER_TURN = 64;
  private static final byte[] WAKE_UP = {};
  private static final Logger LOG = Logger.getLogger(EventLoop.class.getName());

  /** What a loop serves. Its methods run on the loop's thread. */
  interface Member {
    void tick(long now);

    default boolean hasCalls() {
      return false;
    }

    /** Called on every member when the set has dropped somebody's receiver for this reason. */
    void checkDropped(RingpipeException reason);
  }

  private final WaitSet set = WaitSet.create();
  private final List<Member> members = new CopyOnWriteArrayList<>();
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean woken = new AtomicBoolean();
  private final PipeReader wakeReader;
  private final PipeWriter wakeWriter;
  private final Thread thread;

  /** The members, and those that are about to join. This object's monitor guards it. */
  private int places = 1;

  /** Starts a loop that has one place taken. */
  EventLoop(String name, RingpipeAddress near) {
    // Only a receiver can wake a wait set. This one's file is deleted at once, so no kill leaves
    // it.
    Pipe wake = Pipe.at(ConnectionFiles.fresh(near).file("wake")).capacity(4096).maxMessageSize(8);
    try {
      wakeReader = wake.preallocate(true).reader();
      try {
        wakeWriter = wake.writer();
      } catch (RuntimeException e) {
        wakeReader.close();
        throw e;
      }
    } finally {
      ConnectionFiles.delete(wake.path());
    }
    thread = new Thread(null, this::run, name, 0, false);
    thread.setDaemon(true);
    thread.start();
  }

  /** Takes a place for a new member, unless the loop is full or has ended. */
  synchronized boolean tryReserve() {
    if (places == 0 || places == MAX_MEMBERS) {
      return false;
    }
    places++;
    return true;
  }

  synchronized boolean hasEnded() {
    return places == 0;
  }

  /** Fills a place. Call it on the loop's thread. */
  void join(Member member) {
    members.add(member);
  }

  /** Gives a place back, from any thread. */
  void leave(@Nullable Member member) {
    execute(
        () -> {
          members.remove(member);
          synchronized (this) {
            places--;
          }
        });
  }

  /** Returns the wait set, which only the loop's thread may use. */
  WaitSet set() {
    return set;
  }

  /** Runs a task on the loop's thread, after the current turn. */
  void execute(Runnable task) {
    tasks.add(task);
    wake();
  }

  /** Does the same for a caller that may hold no place. Returns false if the loop has ended. */
  boolean tryExecute(Runnable task) {
    synchronized (this) {
      if (places == 0) {
        return false;
      }
      // A task gives the last place back, and the loop then still runs those that are queued.
      tasks.add(task);
    }
    wake();
    return true;
  }

  boolean isCurrentThread() {
    return thread.equals(Thread.currentThread());
  }

  private void wake() {
    if (!woken.getAndSet(true)) {
      synchronized (wakeWriter) {
        try {
          wakeWriter.trySend(WAKE_UP);
        } catch (EndClosedException | ChannelRemovedException endedOrAwake) {
          // The loop has no member left to run a task for, or has a pipe full of wake-ups.
        }
      }
    }
  }

  private void run() {
    try (set;
        wakeReader;
        wakeWriter) {
      watchWakeUps();
      long lastTick = System.nanoTime();
      long interval = TICK_NANOS;
      while (!hasEnded()) {
        try {
          long now = System.nanoTime();
          if (now - lastTick >= interval) {
            lastTick = now;
            members.forEach(member -> member.tick(now));
            interval = members.stream().anyMatch(Member::hasCalls) ? TICK_NANOS : QUIET_TICK_NANOS;
          }
          if (woken.get()) {
            runTasks();
          } else {
            set.receive(FRAMES_PER_TURN, interval - (now - lastTick), NANOSECONDS);
          }
        } catch (RingpipeException e) {
          // The set drops the wake-up pipe about once a second, since its file is gone.
          if (set.contains(wakeReader)) {
            members.forEach(member -> member.checkDropped(e));
          } else {
            watchWakeUps();
          }
        } catch (InterruptedException e) {
          LOG.log(Level.FINE, "A direct handler left its thread interrupted", e);
        } catch (RuntimeException | Error e) {
          LOG.log(Level.SEVERE, "A task failed on " + thread.getName(), e);
        }
      }
    }
  }

  private void watchWakeUps() {
    set.add(wakeReader, (buffer, offset, length) -> {});
  }

  private void runTasks() {
    woken.set(false);
    for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        LOG.log(Level.SEVERE, "A task failed on " + thread.getName(), e);
      }
    }
  }
}
