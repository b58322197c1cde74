package io.ringpipe.internal.kind;

import io.ringpipe.Peer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** The traffic figures of a file, in messages. Whoever measures builds one, and then leaves it. */
public final class Measurement {
  /** The figure for the bytes that an object keeps in further files. Tables add it to the size. */
  public static final String STORED_BYTES = "stored_bytes";

  /** The figures for the numbers of the oldest and the newest message that an object keeps. */
  public static final String FIRST_SEQUENCE = "first_sequence";

  public static final String LAST_SEQUENCE = "last_sequence";

  /** The figures for the limits of what an object keeps. */
  public static final String RETAIN_BYTES = "retain_bytes";

  public static final String RETAIN_MILLISECONDS = "retain_milliseconds";

  /**
   * A reader whose place the file keeps under a name, whether or not an end holds that now.
   *
   * @param lagTime the age of the first message that it has not consumed
   */
  public record Reader(
      String name,
      long nextSequence,
      long lag,
      Duration lagTime,
      boolean lossy,
      Peer.State state,
      boolean blocking) {}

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

  private final long sent;
  private final long depth;
  private final Map<Integer, Long> lagBySeat;
  private final Set<Integer> blockingSeats;
  private final List<Figure> figures = new ArrayList<>();
  private OptionalLong keys = OptionalLong.empty();
  private OptionalLong value = OptionalLong.empty();
  private List<Holding> holdings = List.of();
  private List<Reader> readers = List.of();
  private Map<Integer, Duration> lagTimeBySeat = Map.of();
  private Optional<String> damage = Optional.empty();

  /**
   * @param sent how many were committed since the file was created
   * @param depth how many wait for a receiver
   * @param lagBySeat how far the receiver in each seat is behind the sender
   * @param blockingSeats the seats whose holders keep others from going on
   */
  public Measurement(
      long sent, long depth, Map<Integer, Long> lagBySeat, Set<Integer> blockingSeats) {
    this.sent = sent;
    this.depth = depth;
    this.lagBySeat = lagBySeat;
    this.blockingSeats = blockingSeats;
  }

  public Measurement withKeys(long count) {
    keys = OptionalLong.of(count);
    return this;
  }

  public Measurement withValue(long held) {
    value = OptionalLong.of(held);
    return this;
  }

  /** Adds a figure that goes up and down. */
  public Measurement withGauge(String name, String help, long number) {
    figures.add(new Figure(name, help, false, number));
    return this;
  }

  /** Adds a figure that counts events since the file was created. */
  public Measurement withCounter(String name, String help, long number) {
    figures.add(new Figure(name, help, true, number));
    return this;
  }

  public Measurement withHoldings(List<Holding> held) {
    holdings = List.copyOf(held);
    return this;
  }

  public Measurement withReaders(List<Reader> named) {
    readers = List.copyOf(named);
    return this;
  }

  /** Adds the age of the first message that the receiver in each seat has not consumed. */
  public Measurement withLagTimes(Map<Integer, Duration> bySeat) {
    lagTimeBySeat = bySeat;
    return this;
  }

  /** Says that part of the object could not be measured, and why. */
  public Measurement withDamage(Optional<String> finding) {
    damage = finding;
    return this;
  }

  public long sent() {
    return sent;
  }

  public long depth() {
    return depth;
  }

  public Map<Integer, Long> lagBySeat() {
    return lagBySeat;
  }

  public Map<Integer, Duration> lagTimeBySeat() {
    return lagTimeBySeat;
  }

  public Set<Integer> blockingSeats() {
    return blockingSeats;
  }

  public OptionalLong keys() {
    return keys;
  }

  public OptionalLong value() {
    return value;
  }

  public List<Figure> figures() {
    return figures;
  }

  public List<Holding> holdings() {
    return holdings;
  }

  public List<Reader> readers() {
    return readers;
  }

  public Optional<String> damage() {
    return damage;
  }
}
