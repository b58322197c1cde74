package io.ringpipe.service;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.end.MessageSource;

/**
 * Tells a server's poll loop whether a request waits. The loop does the waiting and the checks, but
 * delivers nothing: a request needs a {@link Reply}, so the server hands it over itself.
 */
final class RequestSource implements MessageSource {
  private final LaneScanner scanner;
  private long callsStarted;

  RequestSource(LaneScanner scanner) {
    this.scanner = scanner;
  }

  void countStartedCall() {
    callsStarted++;
  }

  @Override
  public boolean isReady() {
    return scanner.find() != LaneScanner.NONE;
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

  @Override
  public boolean handleNext(MessageHandler handler, int wanted) {
    throw new UnsupportedOperationException("A request needs a RequestHandler.");
  }

  @Override
  public void pass() {}

  @Override
  public void consume() {}

  @Override
  public void leave() {}

  @Override
  public void endPoll() {}
}
