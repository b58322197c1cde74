package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.ring.RingProducer;
import io.ringpipe.testing.Letter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.agrona.DirectBuffer;

/**
 * A ring as a work queue, and the model of its jobs. Each job is done once, is never with two live
 * workers, and is charged an attempt for its own failures but not for a neighbour's.
 */
final class Jobs {
  static final int SLOTS = 8;
  static final int MAX_LENGTH = 128;

  /** What the model knows of one job. */
  static final class Job {
    Worker holder;
    boolean seen;

    /** Handlers that started on it and did not return. */
    int failures;

    /** Deaths outside any handler that may have been charged to it. */
    int doubts;

    int lastAttempt;
    boolean mayBeDone;
    boolean done;
  }

  final Ring ring;
  private final Stage stage;
  private final RingProducer producer;
  private final List<Job> jobs = new ArrayList<>();

  Jobs(Stage stage, Ring.Mode mode) {
    this.stage = stage;
    ring =
        stage.staged(
            Ring.at(stage.path)
                .mode(mode)
                .capacity(SLOTS * MAX_LENGTH)
                .maxMessageSize(MAX_LENGTH)
                .seats(5));
    producer = stage.keep(ring.producer());
  }

  Job job(int number) {
    return jobs.get(number);
  }

  /** Sends the next job. They are short and long by turns. */
  boolean trySend() {
    int number = jobs.size();
    jobs.add(new Job());
    boolean sent = producer.trySend(new Letter(0, number).bytes(number % 2 == 0 ? 32 : 100));
    if (!sent) {
      jobs.remove(number);
    }
    return sent;
  }

  void send(int count) {
    for (int i = 0; i < count; i++) {
      assertTrue(trySend(), "The ring is full");
    }
  }

  void fill() {
    while (trySend()) {}
  }

  Worker worker() {
    return worker(ring);
  }

  Worker worker(Ring description) {
    return new Worker(stage.keep(description.consumer()));
  }

  /** Has a new worker finish what is left, and checks that nothing is lost or left behind. */
  void finish() {
    worker().drain();
    for (int number = 0; number < jobs.size(); number++) {
      assertTrue(job(number).mayBeDone, "Job " + number + " is lost");
    }
    assertEquals(List.of(0, SLOTS), List.of(producer.size(), producer.remainingCapacity()));
  }

  /** One consumer, whose every delivery is checked. */
  final class Worker {
    final RingConsumer end;
    private final List<Job> inFlight = new ArrayList<>();
    private Job running;

    private Worker(RingConsumer end) {
      this.end = end;
    }

    int poll(int limit, IntFunction<Action> work) {
      int count =
          end.controlledPoll(
              (buffer, offset, length) -> handle(buffer, offset, length, work), limit);
      settle();
      return count;
    }

    private Action handle(DirectBuffer buffer, int offset, int length, IntFunction<Action> work) {
      settle();
      Letter letter = Letter.of(buffer, offset, length);
      Job job = job((int) letter.sequence());
      assertFalse(job.done, () -> letter + " came again after it was done");
      assertNull(job.holder, () -> letter + " is with a live worker");
      assertTrue(end.redelivered() || !job.seen, () -> letter + " came again unflagged");
      int charged = end.attempts() - 1;
      assertTrue(
          charged >= job.failures && charged <= job.failures + job.doubts,
          () -> letter + " failed " + job.failures + " times, and is charged " + charged);
      job.lastAttempt = end.attempts();
      job.holder = this;
      job.mayBeDone = false;
      inFlight.add(job);
      running = job;
      job.failures++;
      boolean seenBefore = job.seen;
      job.seen = true;
      Actor.reached(Access.USER_CODE);
      Action action = work.apply((int) letter.sequence());
      assertEquals(letter, Letter.of(buffer, offset, length), "The job changed under its handler");
      job.failures--;
      running = null;
      if (action == Action.LEAVE) {
        job.seen = seenBefore;
        job.holder = null;
        inFlight.remove(job);
      } else if (action != Action.DEFER) {
        inFlight.forEach(each -> each.mayBeDone = true);
      }
      return action;
    }

    private void settle() {
      inFlight.forEach(job -> job.done = job.mayBeDone);
      inFlight.removeIf(job -> job.done);
    }

    void consumeDeferred() {
      Actor.reached(Access.USER_CODE);
      inFlight.forEach(job -> job.mayBeDone = true);
      end.consumeDeferred();
      settle();
    }

    void drain() {
      // Twice, since the first look may only find out who has died.
      for (int empty = 0; empty < 2; ) {
        stage.makePatrolsDue();
        empty = poll(100, number -> Action.CONSUME) == 0 ? empty + 1 : 0;
      }
    }

    void die() {
      if (running == null) {
        // It may also have recorded a job that its handler had yet to see.
        jobs.forEach(job -> job.doubts++);
      }
      inFlight.forEach(job -> job.holder = null);
      inFlight.clear();
      Actor.posthumously(end);
    }
  }
}
