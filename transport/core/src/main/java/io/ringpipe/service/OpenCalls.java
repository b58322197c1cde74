package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;

/** Finds the calls that a server owes a reply, from the claims, so that serving counts nothing. */
final class OpenCalls {
  private OpenCalls() {}

  static boolean exist(Segment server, ServiceLayout layout) {
    Memory memory = server.memory();
    Seats seats = server.seats();
    for (int seat = 0, used = seats.used(); seat < used; seat++) {
      if (LaneBits.isSet(memory, layout.openedLanesOffset, seat)
          && existInLane(memory, layout, layout.laneOffset(seat), seats.own())) {
        return true;
      }
    }
    return false;
  }

  private static boolean existInLane(Memory memory, ServiceLayout layout, int lane, int server) {
    for (int slot = 0; slot < layout.slots; slot++) {
      long claim = memory.getLongAcquire(layout.claimOffset(lane, slot));
      if (ClaimWord.namesServer(claim)
          && ClaimWord.seat(claim) == server
          // Acquire "reply": pairs with the release in ReplyWriter.publish.
          && memory.getLongAcquire(layout.replyOffset(lane, slot) + Slot.ANSWERED)
              != ClaimWord.call(claim)) {
        return true;
      }
    }
    return false;
  }
}
