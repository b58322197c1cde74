package io.ringpipe.segment;

import java.util.Map;
import java.util.Set;

/**
 * The traffic figures of a file, in messages.
 *
 * @param sent how many were committed since the file was created
 * @param depth how many wait for a receiver
 * @param lagBySeat how far the receiver in each seat is behind the sender
 * @param blockingSeats the seats whose holders keep others from going on
 * @param held a counter's value, or the number of a board's keys
 */
public record Reading(
    long sent, long depth, Map<Integer, Long> lagBySeat, Set<Integer> blockingSeats, long held) {
  public Reading(long sent, long depth, Map<Integer, Long> lagBySeat, Set<Integer> blockingSeats) {
    this(sent, depth, lagBySeat, blockingSeats, 0);
  }
}
