package io.ringpipe.bench.report;

import static io.ringpipe.bench.scenario.Measure.RATE;
import static io.ringpipe.bench.scenario.Measure.ROUND_TRIP;

import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Placement;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** A bound that one of Ringpipe's channels aims for in the scenarios of its scope. */
record Target(
    String channel, Predicate<Outcome> scope, Metric metric, Against against, double bound) {

  static final String PIPE = "ringpipe-pipe";
  static final String RING = "ringpipe-ring";
  static final String BROADCAST = "ringpipe-broadcast";
  static final String SERVICE = "ringpipe-service";
  static final String GRPC_TRANSPORT = "ringpipe-grpc";
  static final String JOURNAL = "ringpipe-journal";
  static final String LOSSY = "ringpipe-broadcast-lossy";

  /** How far a lane may differ from its own twin before the run is too noisy to trust. */
  private static final double CONTROL_TOLERANCE = 0.05;

  /** What a figure is divided by. */
  enum Against {
    BEST_PEER("the best peer's"),
    FLOOR("the floor"),
    UNIX_SOCKET("a Unix socket's"),
    TWO_PIPES("a round trip over two pipes"),
    GRPC("gRPC's best"),
    AERON("Aeron's best"),
    PLAIN_CHRONICLE("that of Chronicle Queue, not pretouched"),
    BASELINE("its own baseline"),
    TWIN("its twin's"),
    NOTHING("");

    final String words;

    Against(String words) {
      this.words = words;
    }
  }

  /** The variant of the channel that came closest, and its figure or ratio. */
  record Result(Row row, Spread spread) {}

  static List<Target> all() {
    List<Target> all = new ArrayList<>();
    for (String channel : List.of(PIPE, RING, BROADCAST)) {
      boolean ring = channel.equals(RING);
      Predicate<Outcome> far = outcome -> outcome.placement() == Placement.FAR;
      all.add(toPeer(channel, rate("1:1", "32").and(far.negate()), Metric.RATE, ring ? 2.2 : 2.5));
      all.add(toPeer(channel, rate("1:1", "32").and(far), Metric.RATE, ring ? 4 : 5));
      for (String size : List.of("64", "100", "128", "256")) {
        all.add(toPeer(channel, rate("1:1", size), Metric.RATE, ring ? 1.4 : 1.8));
      }
      all.add(toPeer(channel, rate("1:1", "4k"), Metric.RATE, 1.2));
      all.add(toPeer(channel, rate("1:1", "1m"), Metric.RATE, 1));
      all.add(new Target(channel, small(RATE), Metric.ALLOCATED, Against.NOTHING, 0));
      all.add(toPeer(channel, small(ROUND_TRIP), Metric.P50, ring ? 1.05 : 1));
      all.add(toPeer(channel, small(ROUND_TRIP), Metric.P999, 1.2));
      all.add(new Target(channel, small(ROUND_TRIP), Metric.P50, Against.FLOOR, 1.15));
      Predicate<Outcome> twenty =
          outcome ->
              outcome.scenario().burst() != null && outcome.scenario().burst().messages() == 20;
      all.add(toPeer(channel, small(Measure.BURSTS), Metric.P50, 1.1));
      all.add(toPeer(channel, small(Measure.BURSTS).and(twenty), Metric.P90, 1));
      all.add(toPeer(channel, small(Measure.BURSTS).and(twenty.negate()), Metric.P90, 1.1));
      Predicate<Outcome> sixteen = outcome -> outcome.scenario().inFlight() == 16;
      all.add(toPeer(channel, small(Measure.IN_FLIGHT).and(sixteen), Metric.RATE, 1.15));
      all.add(toPeer(channel, small(Measure.IN_FLIGHT).and(sixteen.negate()), Metric.RATE, 1));
      Predicate<Outcome> slow = outcome -> outcome.scenario().perSecond() <= 10_000;
      all.add(
          new Target(
              channel,
              small(Measure.TRICKLE).or(small(Measure.SLEEPING)),
              Metric.P50,
              Against.UNIX_SOCKET,
              0.8));
      all.add(
          new Target(
              channel, small(Measure.TRICKLE).and(slow), Metric.CPU, Against.UNIX_SOCKET, 1.5));
      all.add(new Target(channel, small(Measure.VIRTUAL), Metric.P50, Against.BASELINE, 2));
      all.add(new Target(channel, any(Measure.FIRST_LAP), Metric.P99, Against.BASELINE, 3));
      all.add(new Target(channel, any(Measure.SPARSE_CLAIM), Metric.COST, Against.BASELINE, 5));
      all.add(new Target(channel, small(Measure.IDLE), Metric.IDLE_CPU, Against.NOTHING, 0.5));
      all.add(new Target(channel, small(Measure.KILL), Metric.RECOVERY, Against.NOTHING, 100));
      all.add(
          new Target(channel, small(Measure.SHARED_SENDER), Metric.RATE, Against.BASELINE, 0.5));
      for (Measure scale : List.of(Measure.BACKLOG, Measure.CAPACITY, Measure.SEATS)) {
        all.add(new Target(channel, small(scale), Metric.COST, Against.BASELINE, 1.3));
      }
    }
    all.add(new Target(PIPE, small(RATE), Metric.RATE, Against.TWIN, CONTROL_TOLERANCE));
    all.add(
        new Target(PIPE, small(Measure.IN_FLIGHT), Metric.RATE, Against.TWIN, CONTROL_TOLERANCE));
    all.add(new Target(PIPE, small(ROUND_TRIP), Metric.P50, Against.TWIN, CONTROL_TOLERANCE));
    all.add(toPeer(RING, rate("4:1", "32"), Metric.RATE, 1));
    all.add(new Target(RING, rate("7:7", "32"), Metric.RATE, Against.BASELINE, 0.5));
    for (String subscribers : List.of("fan2", "fan4", "fan8")) {
      all.add(toPeer(BROADCAST, rate(subscribers, "32"), Metric.RATE, 1.3));
    }
    all.add(new Target(LOSSY, small(Measure.STOPPED), Metric.SENT_RATE, Against.BASELINE, 0.95));
    all.add(new Target(RING, small(Measure.LEASED), Metric.RATE, Against.BASELINE, 1.0 / 3));
    all.add(new Target(SERVICE, small(Measure.CALL), Metric.P50, Against.TWO_PIPES, 1.25));
    all.add(new Target(SERVICE, small(Measure.CALL_WAITING), Metric.P50, Against.GRPC, 0.01));
    all.add(new Target(SERVICE, small(Measure.CALL_WAITING), Metric.P99, Against.GRPC, 0.01));
    all.add(new Target(SERVICE, small(Measure.CALL_THREADS), Metric.RATE, Against.GRPC, 10));
    all.add(new Target(SERVICE, small(Measure.CALL_PIPELINE), Metric.RATE, Against.AERON, 1));
    all.add(new Target(SERVICE, small(Measure.CALL_CLIENTS), Metric.COST, Against.BASELINE, 1.3));
    all.addAll(ofJournal());
    all.addAll(ofGrpc());
    return all;
  }

  private static List<Target> ofGrpc() {
    return List.of(
        toNetty(small(Measure.GRPC_CALL), Metric.P50, 1.0 / 6),
        toNetty(small(Measure.GRPC_POOLED), Metric.P50, 0.5),
        toNetty(small(Measure.GRPC_THREADS), Metric.RATE, 3),
        toNetty(small(Measure.GRPC_STREAM), Metric.RATE, 3),
        toNetty(any(Measure.GRPC_LARGE), Metric.COST, 1.0 / 3),
        toNetty(small(Measure.GRPC_TRICKLE), Metric.P50, 0.8),
        toNetty(small(Measure.GRPC_TRICKLE), Metric.CPU, 1.2),
        new Target(GRPC_TRANSPORT, any(Measure.GRPC_IDLE), Metric.IDLE_CPU, Against.NOTHING, 1));
  }

  private static Target toNetty(Predicate<Outcome> scope, Metric metric, double bound) {
    return new Target(GRPC_TRANSPORT, scope, metric, Against.GRPC, bound);
  }

  private static List<Target> ofJournal() {
    List<Target> all = new ArrayList<>();
    Predicate<Outcome> medium = any(Measure.JOURNAL_APPEND).and(shaped("1:1", "256"));
    Predicate<Outcome> two = any(Measure.JOURNAL_APPENDERS).and(shaped("2:1", "32"));
    for (Against peer : List.of(Against.BEST_PEER, Against.PLAIN_CHRONICLE)) {
      all.add(new Target(JOURNAL, small(Measure.JOURNAL_APPEND), Metric.RATE, peer, 2.5));
      all.add(new Target(JOURNAL, medium, Metric.RATE, peer, 2));
      all.add(new Target(JOURNAL, two, Metric.RATE, peer, 3));
      all.add(new Target(JOURNAL, small(Measure.JOURNAL_LATENCY), Metric.P999, peer, 0.5));
    }
    all.add(toPeer(JOURNAL, small(Measure.JOURNAL_REPLAY), Metric.RATE, 2));
    for (Measure opening :
        List.of(Measure.JOURNAL_OPEN, Measure.JOURNAL_SEEK, Measure.JOURNAL_SEEK_TIME)) {
      all.add(new Target(JOURNAL, small(opening), Metric.OPENING, Against.BASELINE, 1.3));
    }
    // Flat is what the soak allows a JVM, for each of the two.
    Predicate<Outcome> longRun = any(Measure.JOURNAL_LONG_RUN);
    all.add(new Target(JOURNAL, longRun, Metric.DESCRIPTORS_GAINED, Against.NOTHING, 2));
    all.add(new Target(JOURNAL, longRun, Metric.MAPPINGS_GAINED, Against.NOTHING, 2));
    all.add(new Target(JOURNAL, longRun, Metric.HEAP_GAINED, Against.NOTHING, 512));
    all.add(new Target(JOURNAL, longRun, Metric.RESIDENT_GAINED, Against.NOTHING, 8192));
    return all;
  }

  boolean appliesTo(Outcome outcome) {
    return scope.test(outcome);
  }

  /** Whether a row is this target's channel with default settings, copying or claiming. */
  boolean concerns(Row row) {
    if (channel.equals(GRPC_TRANSPORT)) {
      // Pinned or not, as for the peer. The measure settles the executors.
      return row.lane().equals(channel) || row.lane().startsWith(channel + "/");
    }
    return row.lane().equals(channel) || row.lane().equals(channel + "/claim");
  }

  Optional<Result> result(Outcome outcome) {
    Comparator<Result> rising = Comparator.comparingDouble(result -> result.spread().median());
    // Allocation must be absent from every variant; for speed, the user picks the better one.
    boolean takeHighest = metric.higherIsBetter() || metric == Metric.ALLOCATED;
    return outcome.rows().stream()
        .filter(this::concerns)
        .flatMap(row -> value(outcome, row).map(spread -> new Result(row, spread)).stream())
        .max(takeHighest ? rising : rising.reversed());
  }

  boolean isMetBy(Spread spread) {
    if (against == Against.TWIN) {
      return Math.abs(spread.median() - 1) <= bound;
    }
    return metric.higherIsBetter() ? spread.median() >= bound : spread.median() <= bound;
  }

  String describe() {
    if (against == Against.TWIN) {
      return "control: %s within %.0f%% of %s"
          .formatted(metric.heading(), 100 * bound, against.words);
    }
    return metric.heading()
        + (metric.higherIsBetter() ? " at least " : " at most ")
        + Spread.format(bound)
        + (against == Against.NOTHING ? "" : " times " + against.words);
  }

  private Optional<Spread> value(Outcome outcome, Row row) {
    return switch (against) {
      case BEST_PEER -> outcome.toBestPeer(row, metric);
      case FLOOR -> outcome.toFloor(row, metric);
      case UNIX_SOCKET -> outcome.ratio(row, metric, List.of("unix-socket"));
      case TWO_PIPES -> outcome.toBestNamed(row, metric, PIPE);
      case GRPC -> outcome.toBestNamed(row, metric, "grpc-");
      case AERON -> outcome.toBestNamed(row, metric, "aeron-");
      case PLAIN_CHRONICLE -> outcome.ratio(row, metric, List.of("chronicle-queue"));
      case BASELINE -> outcome.toBaseline(row, metric);
      case TWIN -> outcome.toTwin(row, metric);
      case NOTHING -> row.spread(metric);
    };
  }

  private static Target toPeer(
      String channel, Predicate<Outcome> scope, Metric metric, double bound) {
    return new Target(channel, scope, metric, Against.BEST_PEER, bound);
  }

  private static Predicate<Outcome> any(Measure measure) {
    return outcome -> outcome.scenario().measure() == measure;
  }

  private static Predicate<Outcome> small(Measure measure) {
    return any(measure).and(shaped("1:1", "32"));
  }

  private static Predicate<Outcome> rate(String topology, String size) {
    return any(RATE).and(shaped(topology, size));
  }

  private static Predicate<Outcome> shaped(String topology, String size) {
    return outcome ->
        outcome.scenario().topology().equals(Topology.parse(topology))
            && outcome.scenario().size().equals(Size.parse(size));
  }
}
