package io.ringpipe.internal.kind;

import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;

/**
 * A whole copy of a message, or of a board's value, with whatever else its kind records.
 *
 * @param number its place in the channel, from 1; on a board, the value's sequence number
 */
@SuppressWarnings("ArrayRecordComponent") // Nobody compares or changes one.
public record PeekedMessage(
    long number, Optional<Instant> time, OptionalInt type, OptionalLong key, byte[] payload) {
  public static PeekedMessage of(long number, int type, byte[] payload) {
    return new PeekedMessage(
        number, Optional.empty(), OptionalInt.of(type), OptionalLong.empty(), payload);
  }
}
