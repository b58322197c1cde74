package io.ringpipe.sweep;

import io.ringpipe.Description;
import io.ringpipe.internal.end.FailureDetector;
import io.ringpipe.internal.end.ReceivingEnd;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.file.BridgeFolders;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.CheckTimer;
import io.ringpipe.testing.Environments;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.function.Executable;

/** One file, the actors on it, and a clock that moves only when it is read or told to. */
final class Stage implements AutoCloseable {
  /** Long enough that a patrol never takes its caller for a spinning one. */
  static final long TICK_NANOS = 5_000;

  private static final long HURRIED_TICK_NANOS = 500;
  private static final long MOST_ACCESSES = 2_000_000;

  final Path path;

  private final AtomicLong now = new AtomicLong();
  private final AtomicLong accesses = new AtomicLong();
  private final List<Actor> actors = new ArrayList<>();
  private final List<AutoCloseable> ends = new ArrayList<>();

  /** Whether the actors made from now on have a store buffer. */
  boolean buffersStores;

  /** Whether sleeps on files opened from now on are real. Otherwise each ends at once. */
  boolean sleeps;

  /** Whether time jumps to the next patrol. A ring's consumers then keep their runs short. */
  boolean patrolsTakeTime = true;

  /** Whether time passes so slowly that every caller seems to spin. */
  boolean hurried;

  Stage(Path path) {
    this.path = path;
  }

  /** Returns the description, with this stage's clock and memory. */
  <D extends Description<?>> D staged(D description) {
    return Environments.in(environment(), description);
  }

  private Environment environment() {
    return environment(Disk.SYSTEM);
  }

  Environment environment(Disk disk) {
    return new Environment(
        () -> now.addAndGet(hurried ? HURRIED_TICK_NANOS : TICK_NANOS),
        mapping -> new SteppedMemory(mapping, sleeps, this::countAccess),
        Clock.systemUTC(),
        disk);
  }

  private void countAccess() {
    if (accesses.incrementAndGet() == MOST_ACCESSES) {
      throw new AssertionError("A call spins without end");
    }
  }

  /** Returns an actor that has yet to start. */
  Actor actor(Executable script) {
    Actor actor = new Actor(script, buffersStores);
    actors.add(actor);
    return actor;
  }

  <T extends AutoCloseable> T keep(T end) {
    ends.add(end);
    return end;
  }

  /** Has every end patrol when it is next stuck. */
  void makePatrolsDue() {
    if (patrolsTakeTime) {
      now.addAndGet(CheckTimer.INTERVAL_NANOS);
    } else {
      ends.forEach(end -> detectorOf(end).timer().makeDue());
    }
  }

  private static FailureDetector detectorOf(AutoCloseable end) {
    return end instanceof ReceivingEnd receiver
        ? receiver.pollLoop().detector()
        : ((SendingEnd) end).sendPath().detector();
  }

  long now() {
    return now.get();
  }

  Segment view() {
    return Opener.view(Settings.at(path).withEnvironment(environment()));
  }

  @Override
  public void close() throws IOException {
    try {
      actors.forEach(Actor::kill);
      ends.forEach(Actor::posthumously);
    } finally {
      BridgeFolders.deleteTree(path);
    }
  }
}
