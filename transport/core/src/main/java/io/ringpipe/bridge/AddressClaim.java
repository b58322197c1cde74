package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.Aeron;
import io.aeron.Counter;
import io.aeron.status.HeartbeatTimestamp;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.status.CountersReader;

/**
 * Makes a bridge in the only one on its address. A shared driver binds an address once and gives
 * every subscriber a copy of each message, so the kernel would not refuse a second bridge.
 *
 * <p>A claim is a counter in the driver, which frees it when its client closes or times out. Each
 * bridge adds its counter and then goes on only when it sees no other, so two never both go on.
 */
final class AddressClaim {
  /** Aeron keeps the ids below 1000 for itself. */
  private static final int COUNTER_TYPE = 0x52500003;

  /** The counter's value once its bridge has gone on. Until then it is 0. */
  private static final long GRANTED = 1;

  private static final long LONGEST_WAIT_NANOS = SECONDS.toNanos(30);
  private static final long POLL_NANOS = MILLISECONDS.toNanos(5);

  private final CountersReader counters;
  private final String address;
  private final String label;
  private final Counter own;

  /** The first heartbeat that was seen of each other claim's client, by client id. */
  private final Map<Long, Long> firstHeartbeats = new HashMap<>();

  private AddressClaim(Aeron aeron, String address) {
    this.address = address;
    label = "ringpipe bridge in: " + address;
    counters = aeron.countersReader();
    own = aeron.addCounter(COUNTER_TYPE, label);
  }

  /**
   * Claims an address. If another claim's client is silent, this waits for the driver to drop it.
   *
   * @param keepAlive runs the client, and throws if it is lost
   * @return the counter to close when the bridge stops listening
   * @throws BridgeException if another bridge in has the address
   */
  static Counter acquire(Aeron aeron, String address, Runnable keepAlive) {
    AddressClaim claim = new AddressClaim(aeron, address);
    long start = System.nanoTime();
    while (claim.hasRival()) {
      if (Thread.currentThread().isInterrupted()) {
        throw new BridgeException(
            "Interrupted while waiting for " + address + ".", new InterruptedException());
      }
      boolean overdue = System.nanoTime() - start > LONGEST_WAIT_NANOS;
      // Before giving up, since this process may have been paused, and must then start anew.
      keepAlive.run();
      if (overdue) {
        throw new BridgeException(
            "Cannot listen on %s: a paused or killed bridge in has it, and the media driver drops that one only after %d s. Try again then."
                .formatted(
                    address, NANOSECONDS.toSeconds(aeron.context().interServiceTimeoutNs())));
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
    // Release "granted": pairs with the volatile read of the value in refuseIfOutranked.
    claim.own.setRelease(GRANTED);
    return claim.own;
  }

  private boolean hasRival() {
    boolean found = false;
    for (int id = 0; id <= counters.maxCounterId(); id++) {
      int state = counters.getCounterState(id);
      if (state == CountersReader.RECORD_UNUSED) {
        break;
      }
      if (state == CountersReader.RECORD_ALLOCATED
          && id != own.id()
          && counters.getCounterTypeId(id) == COUNTER_TYPE
          && counters.getCounterLabel(id).equals(label)) {
        refuseIfOutranked(id);
        found = true;
      }
    }
    return found;
  }

  /** Gives way to a live bridge that listens already, or that is starting too and asked first. */
  private void refuseIfOutranked(int rival) {
    boolean outranked =
        counters.getCounterValue(rival) == GRANTED
            || counters.getCounterRegistrationId(rival) < own.registrationId();
    if (outranked && hasNewHeartbeat(counters.getCounterOwnerId(rival))) {
      throw new BridgeException(
          "Cannot listen on "
              + address
              + ": another bridge in listens there through the same media driver."
              + " Stop it, or give this one another port.");
    }
  }

  private boolean hasNewHeartbeat(long client) {
    int id =
        HeartbeatTimestamp.findCounterIdByRegistrationId(
            counters, HeartbeatTimestamp.HEARTBEAT_TYPE_ID, client);
    if (id == CountersReader.NULL_COUNTER_ID) {
      return false;
    }
    long heartbeat = counters.getCounterValue(id);
    return heartbeat > firstHeartbeats.computeIfAbsent(client, unseen -> heartbeat);
  }
}
