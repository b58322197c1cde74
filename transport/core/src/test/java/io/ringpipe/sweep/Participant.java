package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.End;
import io.ringpipe.SeatUnavailableException;
import java.util.List;

/** A process with at most one end at a time, which tells the model all that it does. */
abstract class Participant<E extends End> {
  /** Long enough for a blocking call to raise the doorbell and sleep once. */
  static final long NAP_NANOS = 5 * Stage.TICK_NANOS;

  final World world;
  private E end;

  /** Whether it is anywhere between the start of an open and the end of a close. */
  private boolean mayHoldSeat;

  /** Whether a rival may have held the seat at any time since this began to open. */
  private boolean hadRival;

  private boolean closing;

  Participant(World world) {
    this.world = world;
  }

  abstract E openEnd();

  /** Returns the participants that want the same single seat; none if there are many seats. */
  abstract List<? extends Participant<E>> rivals();

  /** Tells the model that the end has died, or is about to close. */
  abstract void gone();

  final E end() {
    return end;
  }

  final boolean isOpen() {
    return end != null && !closing;
  }

  /** Opens the end, or returns false if a rival has the seat. */
  final boolean tryOpen() {
    boolean anyRival = false;
    for (Participant<E> rival : rivals()) {
      anyRival |= rival.mayHoldSeat;
      rival.hadRival = true;
    }
    hadRival = anyRival;
    mayHoldSeat = true;
    try {
      E opened = world.stage.keep(openEnd());
      assertFalse(rivals().stream().anyMatch(Participant::isOpen), "Two ends share one seat");
      end = opened;
    } catch (SeatUnavailableException refusal) {
      assertTrue(hadRival, refusal::getMessage);
      mayHoldSeat = false;
    }
    return end != null;
  }

  final void close() {
    gone();
    world.closes++;
    closing = true;
    end.close();
    forgetEnd();
  }

  /** Ends the process. An actor that is inside one of its calls must be killed first. */
  final void die() {
    gone();
    world.deaths++;
    if (end != null) {
      Actor.posthumously(end);
    }
    forgetEnd();
  }

  private void forgetEnd() {
    end = null;
    closing = false;
    mayHoldSeat = false;
  }
}
