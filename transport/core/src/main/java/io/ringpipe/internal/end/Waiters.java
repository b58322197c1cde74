package io.ringpipe.internal.end;

import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.internal.wait.Sleeper;
import io.ringpipe.internal.wait.WaitObserver;
import io.ringpipe.internal.wait.Waiter;

/** Makes waiters for ends that wait on more than one thing, or on more than one thread. */
public final class Waiters {
  private Waiters() {}

  /** Returns a waiter that sleeps on a doorbell, in the way that the end's settings ask for. */
  public static Waiter on(
      Segment segment, Doorbell doorbell, WaitObserver observer, int spinsPerClockRead) {
    Settings settings = segment.settings();
    return new Waiter(
        segment.clock(),
        settings.waiting(),
        settings.newIdleStrategy(),
        new Sleeper(segment.seats()::hasPortableHolder, doorbell),
        observer,
        spinsPerClockRead);
  }
}
