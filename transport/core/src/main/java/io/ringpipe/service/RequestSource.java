package io.ringpipe.service;

import io.ringpipe.internal.end.WorkSource;

/** Tells whether a request waits for a server. None does for a server that is draining. */
final class RequestSource implements WorkSource {
  private final LaneScanner scanner;
  private long callsStarted;
  private volatile boolean draining;

  RequestSource(LaneScanner scanner) {
    this.scanner = scanner;
  }

  void countStartedCall() {
    callsStarted++;
  }

  void startDraining() {
    draining = true;
  }

  boolean isDraining() {
    return draining;
  }

  @Override
  public boolean isReady() {
    return !draining && scanner.find() != LaneScanner.NONE;
  }

  @Override
  public int countWaiting(int most) {
    return 0;
  }

  @Override
  public int lastLength() {
    return 0;
  }

  @Override
  public long progress() {
    return callsStarted;
  }
}
