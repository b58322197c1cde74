package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Sender;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.ring.RingConsumer;
import io.ringpipe.sweep.Message.State;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A pipe or ring: each message is consumed once, and comes again only flagged and for a reason. A
 * pipe's batch is consumed with its last part, and reaches each reader from its first.
 */
final class QueueModel extends Model {
  private static final class Delivery {
    final Message message;

    /** The live receiver that has it in flight. */
    Reception holder;

    /** How often a handler has started on it without leaving it. */
    int starts;

    /** How many of those handlers deferred it, which a ring need not charge as an attempt. */
    int deferrals;

    boolean wasFlagged;

    /** A call that consumes it has begun, so it need not come again. */
    boolean mayBeConsumed;

    boolean consumed;

    /** A receiver that is gone had started on some part of its batch. */
    boolean batchInterrupted;

    Delivery(Message message) {
      this.message = message;
    }
  }

  private final Map<Message, Delivery> deliveries = new HashMap<>();
  private int deathsInPolls;

  /** A receiver that dies in a poll may have marked one message that its handler never saw. */
  private int flagsExcused;

  /** A ring's consumer has left a run unfinished, so others may get messages out of order. */
  private boolean runsChangedHands;

  private Delivery of(Message message) {
    return deliveries.computeIfAbsent(message, Delivery::new);
  }

  @Override
  Reception opening(Receiving receiver) {
    return new Consumer(receiver);
  }

  @Override
  void requireAllDelivered() {
    for (Message message : messages) {
      boolean due = message.state == State.SENT || message.batch.stream().anyMatch(m -> m.seen);
      assertTrue(!due || of(message).mayBeConsumed, () -> message + " is lost");
    }
  }

  private final class Consumer implements Reception {
    private final Receiving receiver;
    private final Map<Sender, Integer> newestFrom = new HashMap<>();
    private final List<Delivery> inFlight = new ArrayList<>();

    Consumer(Receiving receiver) {
      this.receiver = receiver;
    }

    @Override
    public void offered(Message message) {
      callReturned();
      Delivery delivery = of(message);
      assertFalse(delivery.consumed, () -> message + " came again after it was consumed");
      assertNull(delivery.holder, () -> message + " is in flight at a live receiver");
      boolean flagged = receiver.end().redelivered();
      assertTrue(flagged || delivery.starts == 0, () -> message + " came again unflagged");
      if (receiver.end() instanceof RingConsumer consumer) {
        checkOnRing(message, flagged, consumer.attempts() - 1 - delivery.starts);
      } else {
        checkBatch(message, flagged);
        boolean followsFlaggedPart = of(message.batch.get(0)).wasFlagged && !isFirstPart(message);
        checkOnPipe(
            message,
            flagged
                && delivery.starts == 0
                && !delivery.wasFlagged
                && !delivery.batchInterrupted
                && !followsFlaggedPart);
      }
      delivery.wasFlagged |= flagged;
      delivery.starts++;
      delivery.holder = this;
      delivery.mayBeConsumed = false;
      inFlight.add(delivery);
    }

    private void checkOnRing(Message message, boolean flagged, int unseenAttempts) {
      assertTrue(!flagged || runsChangedHands, () -> message + " is flagged for no reason");
      assertTrue(
          unseenAttempts >= -of(message).deferrals && unseenAttempts <= deathsInPolls,
          () -> "The attempts at " + message + " are off by " + unseenAttempts);
      int newest = newestFrom.merge(message.sender, message.serial, Math::max);
      assertTrue(flagged || newest == message.serial, () -> message + " came after " + newest);
    }

    private static boolean isFirstPart(Message message) {
      return message.batch.indexOf(message) == 0;
    }

    private void checkBatch(Message message, boolean flagged) {
      for (Message earlier : message.batch.subList(0, message.batch.indexOf(message))) {
        assertSame(this, of(earlier).holder, () -> message + " came without its part " + earlier);
      }
      assertTrue(
          flagged || !of(message).batchInterrupted,
          () -> message + " is unflagged in a batch that came again");
    }

    private void checkOnPipe(Message message, boolean needsExcuse) {
      assertTrue(!needsExcuse || flagsExcused-- > 0, () -> message + " is flagged for no reason");
      assertEquals(message.more, ((PipeReader) receiver.end()).more(), "More parts follow");
      for (Message earlier : messages.subList(0, message.serial)) {
        Delivery delivery = of(earlier);
        boolean due =
            earlier.state == State.SENT
                || earlier.seen
                || (earlier.state == State.IN_DOUBT && earlier.sender == message.sender);
        assertTrue(
            !due || delivery.mayBeConsumed || delivery.holder == this,
            () -> message + " came before " + earlier);
      }
      int newest = newestFrom.merge(null, message.serial, Math::max);
      assertEquals(newest, message.serial, "The order of messages");
    }

    @Override
    public void answered(Message message, Action action) {
      runsChangedHands |= action != Action.CONSUME && action != Action.DEFER;
      if (action == null || action == Action.LEAVE) {
        Delivery delivery = inFlight.remove(inFlight.size() - 1);
        delivery.holder = null;
        delivery.starts -= action == null ? 0 : 1;
      } else if (action == Action.DEFER) {
        of(message).deferrals++;
      } else {
        consumingDeferred();
      }
    }

    @Override
    public void consumingDeferred() {
      int complete = inFlight.size();
      while (complete > 0 && inFlight.get(complete - 1).message.more) {
        complete--;
      }
      inFlight.subList(0, complete).forEach(delivery -> delivery.mayBeConsumed = true);
    }

    @Override
    public void callReturned() {
      inFlight.forEach(delivery -> delivery.consumed = delivery.mayBeConsumed);
      inFlight.removeIf(delivery -> delivery.consumed);
    }

    @Override
    public void gone(boolean duringCall) {
      runsChangedHands |= duringCall || !inFlight.isEmpty();
      deathsInPolls += duringCall ? 1 : 0;
      flagsExcused += duringCall ? 1 : 0;
      inFlight.forEach(delivery -> delivery.holder = null);
      inFlight.clear();
      for (Message message : messages) {
        if (of(message).starts > 0) {
          message.batch.forEach(part -> of(part).batchInterrupted = true);
        }
      }
    }
  }
}
