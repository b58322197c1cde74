package io.ringpipe.ring;

import io.ringpipe.Channel;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;

/**
 * A bounded work queue of fixed slots, for any producers and consumers. Each message goes to one
 * consumer, in order per producer. A dead producer's uncommitted claim is skipped, and a dead
 * consumer's unfinished messages go to another; a paused one is waited for.
 *
 * <p>The number of slots is the capacity divided by the longest message (counted as at least 64
 * bytes), rounded down to a power of two. The defaults are a capacity of 8 MiB, messages of up to 1
 * KiB and 128 seats.
 */
public interface Ring extends Channel<Ring> {
  /** How messages are claimed, committed and held. It is fixed at creation. */
  enum Mode {
    /** Producers claim by CAS, and each commits in its slot's own word. The default. */
    PER_SLOT,
    /** The textbook three-index ring: producers also take turns to CAS a shared commit index. */
    IN_ORDER,
    /** One producer at a time, which needs no CAS. */
    SINGLE_PRODUCER,

    /**
     * For long jobs. Producers act as in {@link #PER_SLOT}. A consumer takes one message at a time
     * and copies it to a lease of its own before the handler runs, so the slot is free again and no
     * other message waits for it. The message still comes again if that consumer dies.
     */
    LEASED
  }

  /** Describes the ring of this name in {@code $RINGPIPE_DIR}, or in the user's default folder. */
  static Ring named(String name) {
    return new RingDescription(Settings.named(name));
  }

  /** Describes the ring in this file. */
  static Ring at(Path path) {
    return new RingDescription(Settings.at(path));
  }

  /** Sets how messages are claimed, committed and held. */
  Ring mode(Mode mode);

  /** Sets how many ends can be open at once, from 2 to 4096. */
  Ring seats(int count);

  /**
   * Makes the consumers opened from this description move a message to another channel, with its
   * type, once {@code attempts} handlers have started on it and not returned. A consumer that dies
   * during the move may leave the message there twice.
   *
   * <p>If that channel is full, the poll throws {@link DeadLetterException} and the message stays.
   * If its {@code maxMessageSize} is below the ring's, {@link #consumer} throws the same.
   *
   * @param attempts from 1 to 65,535
   */
  Ring deadLetters(Channel<?> to, int attempts);

  /**
   * Opens a producing end.
   *
   * @throws SeatUnavailableException if no seat is free, or the single producer's is taken
   */
  RingProducer producer();

  /**
   * Opens a consuming end.
   *
   * @throws SeatUnavailableException if no seat is free
   */
  RingConsumer consumer();

  /** Opens the ring as a blocking queue of the values that the codec carries. */
  <T> RingQueue<T> queue(Codec<T> codec);
}
