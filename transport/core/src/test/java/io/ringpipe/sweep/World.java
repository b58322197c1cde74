package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.Waiting;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.EventCounter;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.ring.Ring;
import io.ringpipe.ring.RingEnd;
import io.ringpipe.testing.Variant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** A tiny channel, its participants and its model. */
final class World {
  private static final int SEATS = 8;

  /** More than a few repairs in a row can need. */
  private static final int IDLE_ROUNDS = 4;

  final Stage stage;
  final Variant variant;
  final Channel<?> channel;
  final Model model;
  final StreamModel streams = new StreamModel();
  final List<Sending> senders = new ArrayList<>();
  final List<Receiving> receivers = new ArrayList<>();

  /** How many slots or chunks the channel has. Each holds one message of the longest length. */
  final int places;

  int deaths;
  int closes;
  boolean streamEnded;
  boolean streamAborted;

  /** The chunk whose headers the payloads imitate; negative for a guess at the current one. */
  long imitatedChunk = -1;

  private long bytesComposed;

  World(Stage stage, Variant variant, int places) {
    this.stage = stage;
    this.variant = variant;
    this.places = places;
    Channel<?> sized =
        stage
            .staged(variant.at(stage.path))
            .capacity((long) places * Message.MAX_LENGTH)
            .maxMessageSize(Message.MAX_LENGTH)
            .waiting(Waiting.SLEEP);
    channel =
        sized instanceof Ring ring
            ? ring.seats(SEATS)
            : sized instanceof Broadcast broadcast ? broadcast.seats(SEATS) : sized;
    model = variant.isBroadcast() ? new BroadcastModel() : new QueueModel();
  }

  /** Returns a participant that has yet to open. */
  Sending newSender() {
    senders.add(new Sending(this));
    return senders.get(senders.size() - 1);
  }

  /** Returns a participant that has yet to open. */
  Receiving newReceiver() {
    receivers.add(new Receiving(this));
    return receivers.get(receivers.size() - 1);
  }

  Sending openSender() {
    return open(newSender());
  }

  Receiving openReceiver() {
    return open(newReceiver());
  }

  static <P extends Participant<?>> P open(P participant) {
    assertTrue(participant.tryOpen(), "The seat is taken");
    return participant;
  }

  Message compose(Sending sender, int length) {
    long guess = bytesComposed / (2 * Message.MAX_LENGTH);
    bytesComposed += length + 16;
    return model.compose(sender.end(), length, imitatedChunk < 0 ? guess : imitatedChunk);
  }

  /** Sends the longest messages until the channel is full, or has been lapped. Returns how many. */
  int fill(Sending sender) {
    int sent = 0;
    while (sent <= places && sender.send(Message.MAX_LENGTH)) {
      sent++;
    }
    return sent;
  }

  /** Has some participants work for two laps, or as far as a paused one lets them. */
  void work(List<Sending> sending, List<Receiving> receiving) {
    for (int round = 0; round < 2 * places + 1; round++) {
      stage.makePatrolsDue();
      sending.forEach(sender -> sender.send(Message.MAX_LENGTH));
      receiving.forEach(receiver -> receiver.poll(3));
    }
  }

  /**
   * Checks that the survivors, with a newcomer only for a side that has none, get every message
   * that is due and then the channel's whole room.
   */
  void settle() {
    Sending sender =
        senders.stream().filter(Participant::isOpen).findFirst().orElseGet(this::openSender);
    if (receivers.stream().noneMatch(Participant::isOpen)) {
      // First, since a newcomer would do the publisher's repair for it by taking the seat.
      for (int sent = 0; variant.isBroadcast() && sent <= places; sent++) {
        stage.makePatrolsDue();
        assertTrue(sender.send(Message.MAX_LENGTH), "A subscriber that is gone still holds");
      }
      openReceiver();
    }
    if (variant == Variant.PIPE) {
      sender.flush();
      while (sender.hasOpenBatch()) {
        sender.unwrite();
      }
    }
    drain();
    if (!variant.isBroadcast()) {
      model.requireAllDelivered();
    }
    if (variant == Variant.PIPE) {
      // Whatever went before, the reader must judge this end rightly.
      PipeOperations.endStream(sender);
      drain();
    }
    for (int lap = 0; lap < 2; lap++) {
      stage.makePatrolsDue();
      int sent = fill(sender);
      // The chunk that a receiver is in may be used up.
      int room = variant.isRing() ? places : places - 1;
      assertTrue(sent >= room, () -> "An empty channel took " + sent + " messages of " + room);
      drain();
      model.requireAllDelivered();
    }
    if (sender.end() instanceof RingEnd ring) {
      assertEquals(0, ring.size(), "The size of a drained ring");
    }
    checkCounters(((OpenEnd) sender.end()).segment().memory());
  }

  void drain() {
    List<Receiving> open = receivers.stream().filter(Participant::isOpen).toList();
    // Only where it is needed, since the call would also do a newcomer's repairs for it.
    open.stream().filter(receiver -> receiver.hasEverDeferred).forEach(Receiving::consumeDeferred);
    // A poll that meets a stream mark returns 0, and each life of a writer can leave a few.
    int patience = IDLE_ROUNDS + (variant == Variant.PIPE ? 4 * senders.size() : 0);
    for (int idle = 0; idle < patience; ) {
      stage.makePatrolsDue();
      idle = open.stream().mapToInt(receiver -> receiver.poll(places)).sum() == 0 ? idle + 1 : 0;
    }
  }

  /** Nothing is ever taken from a live end, however long it was paused. */
  private void checkCounters(Memory memory) {
    assertTrue(
        EventCounter.DEATHS.get(memory) <= deaths, "A live or closed end was counted as dead");
    assertTrue(
        EventCounter.SKIPPED_CLAIMS.get(memory) <= deaths + closes, "A live claim was skipped");
    assertTrue(
        EventCounter.ADOPTED_RUNS.get(memory) == 0 || deaths + closes > 0, "A live run was taken");
  }

  static <T> T uninterrupted(Callable<T> call) {
    try {
      return call.call();
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }
}
