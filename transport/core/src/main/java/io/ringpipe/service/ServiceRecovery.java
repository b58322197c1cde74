package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;

/**
 * Tells whether the server that a claim names is gone.
 *
 * <p>A claim has room for a seat but not for an id. So a server closes its predecessors' claims
 * before it makes any, and then sets the slow word of its seat. Until then, a claim that names the
 * seat is a predecessor's.
 */
final class ServiceRecovery {
  private static final long SERVING = 1;

  private final Seats seats;
  private final Memory memory;
  private final ServiceLayout layout;

  ServiceRecovery(Segment segment, ServiceLayout layout) {
    seats = segment.seats();
    memory = segment.memory();
    this.layout = layout;
  }

  /** Takes over from the servers that had this end's seat. */
  void succeedServer() {
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (LaneBits.isSet(memory, layout.openedLanesOffset, seat)) {
        closeClaimsOfPredecessors(layout.laneOffset(seat));
      }
    }
    // Release "serving": pairs with the acquire in isServerGone.
    memory.putLongRelease(Seats.slowWordOffset(seats.own()), SERVING);
  }

  private void closeClaimsOfPredecessors(int lane) {
    for (int slot = 0; slot < layout.slots; slot++) {
      int offset = layout.claimOffset(lane, slot);
      long claim = memory.getLongAcquire(offset);
      if (ClaimWord.namesServer(claim) && ClaimWord.seat(claim) == seats.own()) {
        // It fails only if somebody else has ended that call.
        memory.compareAndSetLong(offset, claim, ClaimWord.closed(ClaimWord.call(claim)));
      }
    }
  }

  /** Asks the kernel about a claim that was read before this call. */
  boolean isServerGone(long claim) {
    int seat = ClaimWord.seat(claim);
    return seat >= layout.shape().seats()
        || !seats.isHeldBy(seat, Role.SERVER)
        // Acquire "serving": pairs with the release in succeedServer.
        || memory.getLongAcquire(Seats.slowWordOffset(seat)) != SERVING
        || !seats.isAttached(seat);
  }
}
