package io.ringpipe.internal.kind;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The traffic figures of a file, in messages.
 *
 * @param sent how many were committed since the file was created
 * @param depth how many wait for a receiver
 * @param lagBySeat how far the receiver in each seat is behind the sender
 * @param blockingSeats the seats whose holders keep others from going on
 * @param keys how many keys it holds, if its kind has keys
 * @param value its value, if its kind has one
 * @param figures the numbers that only its kind has, which every tool shows by their names
 * @param holdings the work that its ends have in hand
 * @param readers its named readers
 */
public record Measurement(
    long sent,
    long depth,
    Map<Integer, Long> lagBySeat,
    Set<Integer> blockingSeats,
    OptionalLong keys,
    OptionalLong value,
    List<Measurement.Figure> figures,
    List<Measurement.Holding> holdings,
    List<Measurement.Reader> readers) {
  /** The figure for the bytes that an object keeps in further files. Tables add it to the size. */
  public static final String STORED_BYTES = "stored_bytes";

  /** The figures for the numbers of the oldest and the newest message that an object keeps. */
  public static final String FIRST_SEQUENCE = "first_sequence";

  public static final String LAST_SEQUENCE = "last_sequence";

  /** The figures for the limits of what an object keeps. */
  public static final String RETAIN_BYTES = "retain_bytes";

  public static final String RETAIN_MILLISECONDS = "retain_milliseconds";

  /** A reader whose place the file keeps under a name, whether or not an end holds that now. */
  public record Reader(
      String name, long nextSequence, long lag, boolean lossy, boolean isOpen, boolean blocking) {}

  /**
   * A number of one kind's own.
   *
   * @param name lower-case words with underscores. Scripts depend on it, and kinds that share a
   *     name must mean the same by it
   * @param help one sentence
   * @param cumulative whether it only grows
   */
  public record Figure(String name, String help, boolean cumulative, long value) {}

  /**
   * Something that the end in a seat has in hand.
   *
   * @param type one lower-case word, such as "call"
   * @param id tells it from the others of its type
   */
  public record Holding(int seat, String type, long id, Optional<Duration> age) {}

  public Measurement(
      long sent, long depth, Map<Integer, Long> lagBySeat, Set<Integer> blockingSeats) {
    this(
        sent,
        depth,
        lagBySeat,
        blockingSeats,
        OptionalLong.empty(),
        OptionalLong.empty(),
        List.of(),
        List.of(),
        List.of());
  }

  public Measurement withKeys(long count) {
    return new Measurement(
        sent,
        depth,
        lagBySeat,
        blockingSeats,
        OptionalLong.of(count),
        value,
        figures,
        holdings,
        readers);
  }

  public Measurement withValue(long held) {
    return new Measurement(
        sent,
        depth,
        lagBySeat,
        blockingSeats,
        keys,
        OptionalLong.of(held),
        figures,
        holdings,
        readers);
  }

  /** Adds a figure that goes up and down. */
  public Measurement withGauge(String name, String help, long number) {
    return with(new Figure(name, help, false, number));
  }

  /** Adds a figure that counts events since the file was created. */
  public Measurement withCounter(String name, String help, long number) {
    return with(new Figure(name, help, true, number));
  }

  private Measurement with(Figure figure) {
    List<Figure> more = Stream.concat(figures.stream(), Stream.of(figure)).toList();
    return new Measurement(
        sent, depth, lagBySeat, blockingSeats, keys, value, more, holdings, readers);
  }

  public Measurement withHoldings(List<Holding> held) {
    return new Measurement(
        sent, depth, lagBySeat, blockingSeats, keys, value, figures, List.copyOf(held), readers);
  }

  public Measurement withReaders(List<Reader> named) {
    return new Measurement(
        sent, depth, lagBySeat, blockingSeats, keys, value, figures, holdings, List.copyOf(named));
  }
}
