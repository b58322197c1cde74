package io.ringpipe.internal.wait;

import io.ringpipe.internal.os.FutexGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The daemon thread's tasks. Any thread may add one; the rest is for the daemon thread. */
final class WatchedTasks {
  private static final class Entry {
    final DoorbellWatcher.Task task;
    int raised;

    Entry(DoorbellWatcher.Task task) {
      this.task = task;
    }
  }

  private final Queue<DoorbellWatcher.Task> added = new ConcurrentLinkedQueue<>();
  private final List<Entry> entries = new ArrayList<>();

  void add(DoorbellWatcher.Task task) {
    added.add(task);
  }

  boolean isEmpty() {
    return entries.isEmpty() && added.isEmpty();
  }

  int count() {
    return entries.size();
  }

  /** Runs each task, and returns the longest that the thread may then sleep. */
  long runAll(long longestNanos) {
    for (DoorbellWatcher.Task task = added.poll(); task != null; task = added.poll()) {
      entries.add(new Entry(task));
    }
    long nanos = longestNanos;
    for (int i = entries.size() - 1; i >= 0; i--) {
      long wanted = entries.get(i).task.run();
      if (wanted == DoorbellWatcher.Task.DONE) {
        entries.remove(i);
      } else {
        nanos = Math.min(nanos, wanted);
      }
    }
    // A task runs users' code, and an interrupt that this left behind would spoil every park.
    Thread.interrupted();
    return nanos;
  }

  /** Like {@link #runAll}, but if they have no work, raises their doorbells and looks again. */
  long runBeforeSleep(long longestNanos) {
    long nanos = runAll(longestNanos);
    if (nanos == 0 || entries.isEmpty()) {
      return nanos;
    }
    for (Entry entry : entries) {
      entry.raised = entry.task.doorbell().raise();
    }
    for (long start = System.nanoTime(); System.nanoTime() - start < Sleeper.SETTLE_NANOS; ) {
      Thread.onSpinWait();
    }
    return runAll(longestNanos);
  }

  /** Lists as many doorbells as fit after the group's first words, and returns the new count. */
  int listDoorbells(FutexGroup group, int first) {
    int words = first;
    for (int i = 0; i < entries.size() && words < FutexGroup.MAX_WORDS; i++) {
      Entry entry = entries.get(i);
      group.set(words++, entry.task.doorbell().address(), entry.raised);
    }
    return words;
  }
}
