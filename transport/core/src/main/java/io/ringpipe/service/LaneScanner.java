package io.ringpipe.service;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.internal.seat.Segment;

/**
 * Finds a server its next slot to look at, taking the active lanes in turn. Each server follows
 * each lane's tickets for itself, so servers share no position that a death could leave wrong.
 *
 * <p>A lane that has gone quiet loses its active bit, and then costs nothing. Its client may miss
 * that, since it makes no fence between a request and its look at the bit. So the server watches
 * the lane for one more period, and a client that waits sets the bit again at each check.
 */
final class LaneScanner {
  static final int NONE = -1;

  private static final int LOOKS_PER_PERIOD = 1024;

  /** So few lanes are cheaper to watch than to wake. */
  private static final int LANES_ALWAYS_WATCHED = 2;

  private final Segment segment;
  private final Memory memory;
  private final ServiceLayout layout;
  private final Seats seats;
  private final long[] nextTickets;
  private final int[] nextTicketOffsets;
  private final long[] ticketsAtLastPeriod;
  private final long[] justRetired;

  /**
   * The word of the bitmap that the current round is in, and its lanes that have not had a turn.
   */
  private int word;

  private long waitingForTurn;
  private int found = NONE;
  private int looksLeft = LOOKS_PER_PERIOD;

  LaneScanner(Segment segment, ServiceLayout layout) {
    this.segment = segment;
    memory = segment.memory();
    seats = segment.seats();
    this.layout = layout;
    int lanes = layout.shape().seats();
    nextTickets = new long[lanes];
    nextTicketOffsets = new int[lanes];
    ticketsAtLastPeriod = new long[lanes];
    justRetired = new long[wordsFor(lanes)];
    for (int seat = 0; seat < lanes; seat++) {
      moveTo(seat, 1);
    }
  }

  private static int wordsFor(int lanes) {
    return (lanes + Long.SIZE - 1) >>> 6;
  }

  private void moveTo(int seat, long ticket) {
    nextTickets[seat] = ticket;
    nextTicketOffsets[seat] =
        layout.requestOffset(layout.laneOffset(seat), layout.slotOf(ticket)) + Slot.TICKET;
  }

  /** Returns a seat whose lane has a ticket that this server has not passed, or {@link #NONE}. */
  int find() {
    if (found == NONE) {
      found = search();
    }
    return found;
  }

  private int search() {
    if (--looksLeft < 0) {
      retireQuietLanes();
    }
    int seat = searchWord();
    for (int words = wordsFor(seats.used()), left = words; seat == NONE && left > 0; left--) {
      word = word + 1 < words ? word + 1 : 0;
      waitingForTurn = activeLanes(word) | justRetired[word];
      seat = searchWord();
    }
    return seat;
  }

  private long activeLanes(int index) {
    return memory.getLongAcquire(layout.activeLanesOffset + index * Long.BYTES);
  }

  private int searchWord() {
    while (waitingForTurn != 0) {
      int seat = word * Long.SIZE + Long.numberOfTrailingZeros(waitingForTurn);
      waitingForTurn &= waitingForTurn - 1;
      if (seat < nextTickets.length && hasTicket(seat)) {
        return seat;
      }
    }
    return NONE;
  }

  private boolean hasTicket(int seat) {
    // Acquire "ticket": pairs with the release in Lane.issueTicketsThrough.
    long ticket = memory.getLongAcquire(nextTicketOffsets[seat]);
    if (ticket > nextTickets[seat]) {
      Slot.checkedTicket(segment, ticket);
      // The client is laps ahead. Its last lap of tickets covers every slot.
      moveTo(seat, Math.max(nextTickets[seat], ticket - layout.slots + 1));
      return true;
    }
    return ticket == nextTickets[seat];
  }

  /** Returns the slot to look at in the lane that was found, and moves past it. */
  int takeSlot() {
    long ticket = nextTickets[found];
    moveTo(found, ticket + 1);
    found = NONE;
    return layout.slotOf(ticket);
  }

  private void retireQuietLanes() {
    looksLeft = LOOKS_PER_PERIOD;
    int words = wordsFor(seats.used());
    int active = 0;
    for (int index = 0; index < words; index++) {
      active += Long.bitCount(activeLanes(index));
    }
    for (int index = 0; index < words; index++) {
      long lanes = justRetired[index] | (active > LANES_ALWAYS_WATCHED ? activeLanes(index) : 0);
      for (; lanes != 0; lanes &= lanes - 1) {
        int seat = index * Long.SIZE + Long.numberOfTrailingZeros(lanes);
        if (seat < nextTickets.length) {
          review(seat);
        }
      }
    }
  }

  private void review(int seat) {
    boolean quiet = !hasTicket(seat) && nextTickets[seat] == ticketsAtLastPeriod[seat];
    ticketsAtLastPeriod[seat] = nextTickets[seat];
    long bit = 1L << seat;
    if ((justRetired[seat >>> 6] & bit) != 0) {
      justRetired[seat >>> 6] &= ~bit;
      if (!quiet) {
        LaneBits.set(memory, layout.activeLanesOffset, seat, true);
      }
    } else if (quiet) {
      justRetired[seat >>> 6] |= bit;
      LaneBits.set(memory, layout.activeLanesOffset, seat, false);
    }
  }
}
