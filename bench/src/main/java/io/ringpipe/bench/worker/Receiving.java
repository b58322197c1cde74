package io.ringpipe.bench.worker;

import io.ringpipe.bench.lane.Lane.Inlet;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Topology;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/** A receiver's timed loops, built like those of {@link Sending}. */
final class Receiving {
  private static final int POLL_LIMIT = 256;
  private static final int POLLS_PER_CALL = 64;
  private static final long LOST_AFTER_NS = TimeUnit.SECONDS.toNanos(10);

  private final Inlet inlet;
  private final Verifier verifier;
  private final Scoreboard scoreboard;
  private final Backoff backoff;
  private final Topology topology;
  private final int index;

  Receiving(
      Inlet inlet,
      Verifier verifier,
      Scoreboard scoreboard,
      Backoff backoff,
      Topology topology,
      int index) {
    this.inlet = inlet;
    this.verifier = verifier;
    this.scoreboard = scoreboard;
    this.backoff = backoff;
    this.topology = topology;
    this.index = index;
  }

  /** Receives until the senders have finished and all that they sent has arrived. */
  void drain(boolean lossy) throws Exception {
    long before = verifier.count();
    while (scoreboard.finished() < topology.senders()) {
      pollSome();
    }
    if (lossy) {
      while (inlet.poll(POLL_LIMIT) > 0) {}
      return;
    }
    long lastProgress = System.nanoTime();
    for (long missing; (missing = missing(verifier.count() - before)) > 0; ) {
      if (inlet.poll(POLL_LIMIT) > 0) {
        lastProgress = System.nanoTime();
      } else if (System.nanoTime() - lastProgress > LOST_AFTER_NS) {
        throw new VerificationException(missing + " messages were sent and never arrived");
      } else {
        backoff.idle();
      }
    }
  }

  void drainBacklogs() throws Exception {
    long before = verifier.count();
    while (scoreboard.finished() == 0) {
      long backlogEnd = before + scoreboard.sent();
      if (verifier.count() < backlogEnd) {
        while (verifier.count() < backlogEnd) {
          inlet.poll(POLL_LIMIT);
        }
        scoreboard.delivered(0, backlogEnd - before);
      }
      backoff.idle();
    }
  }

  /** Polls until a schedule's messages have all come. */
  void spinFor(Arrivals arrivals) throws Exception {
    pollWhile(arrivals, () -> !arrivals.isComplete());
  }

  /** Waits for them instead. A lane that cannot block uses Agrona's default idle strategy. */
  void waitFor(Arrivals arrivals) throws Exception {
    IdleStrategy idle = new BackoffIdleStrategy();
    verifier.afterEach(arrivals);
    while (!arrivals.isComplete()) {
      waitOnce(idle);
    }
  }

  private void waitOnce(IdleStrategy idle) throws Exception {
    idle.idle(inlet.poll(POLL_LIMIT));
  }

  /** Answers each request from its handler. */
  void serve(Sending replies) throws Exception {
    long before = verifier.position();
    pollWhile(replies::sendOne, () -> !hasAll(before));
  }

  void pollWhile(@Nullable Runnable afterEach, BooleanSupplier goOn) throws Exception {
    verifier.afterEach(afterEach);
    while (goOn.getAsBoolean()) {
      spinSome();
    }
  }

  long position() {
    return verifier.position();
  }

  void echo(Sending replies) throws Exception {
    long before = verifier.position();
    while (echoSome(before, replies)) {}
  }

  /** Polls a server until it has answered all the calls of a round. */
  void answerCalls() throws Exception {
    long answered = 0;
    while (scoreboard.finished() == 0 || answered < scoreboard.sent()) {
      answered += answerSome();
    }
  }

  private int answerSome() throws Exception {
    int answered = inlet.poll(POLL_LIMIT);
    if (answered == 0) {
      backoff.idle();
    }
    return answered;
  }

  void receiveOne() throws Exception {
    long before = verifier.count();
    while (!received(before)) {
      backoff.idle();
    }
  }

  void receiveOneWithin(long durationNs) throws Exception {
    long before = verifier.count();
    long deadline = System.nanoTime() + durationNs;
    while (!received(before) && System.nanoTime() < deadline) {
      backoff.idle();
    }
  }

  void detach() {
    inlet.detach();
  }

  private void pollSome() throws Exception {
    for (int i = 0; i < POLLS_PER_CALL; i++) {
      if (inlet.poll(POLL_LIMIT) == 0) {
        backoff.idle();
        return;
      }
    }
  }

  private boolean echoSome(long before, Sending replies) throws Exception {
    for (int i = 0; i < 16; i++) {
      receiveOne();
      replies.sendOne();
      if (hasAll(before)) {
        return false;
      }
    }
    return true;
  }

  private void spinSome() throws Exception {
    for (int i = 0; i < POLLS_PER_CALL; i++) {
      if (inlet.poll(POLL_LIMIT) == 0) {
        backoff.idle();
        if (backoff.yielding() || inlet.waitsBriefly()) {
          return;
        }
      }
    }
  }

  /** A poll may do work and yet deliver nothing, as when it takes one fragment of several. */
  private boolean received(long countBefore) throws Exception {
    return inlet.poll(1) > 0 && verifier.count() > countBefore;
  }

  private boolean hasAll(long before) {
    return scoreboard.finished() > 0 && verifier.position() - before >= scoreboard.sent();
  }

  private long missing(long received) {
    if (!topology.sharesWork()) {
      return scoreboard.sent() - received;
    }
    scoreboard.delivered(index, received);
    return scoreboard.sent() - scoreboard.deliveredTo(topology.receivers());
  }
}
