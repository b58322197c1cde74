package io.ringpipe.bench.report;

import static io.ringpipe.bench.scenario.Measure.RATE;
import static io.ringpipe.bench.scenario.Measure.ROUND_TRIP;

import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A bound that one of Ringpipe's channels aims for in one scenario. */
record Target(
    String channel,
    Measure measure,
    Topology topology,
    Size size,
    Metric metric,
    Against against,
    double bound) {

  static final String PIPE = "ringpipe-pipe";
  static final String RING = "ringpipe-ring";
  static final String BROADCAST = "ringpipe-broadcast";
  static final String LOSSY = "ringpipe-broadcast-lossy";

  /** What a figure is divided by. */
  enum Against {
    BEST_PEER("the best peer's"),
    FLOOR("the floor"),
    UNIX_SOCKET("a Unix socket's"),
    BASELINE("its own baseline"),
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
      all.add(rate(channel, "1:1", "32", Against.BEST_PEER, channel.equals(RING) ? 1.5 : 2));
      all.add(rate(channel, "1:1", "256", Against.BEST_PEER, 1.3));
      all.add(rate(channel, "1:1", "4k", Against.BEST_PEER, 1));
      all.add(rate(channel, "1:1", "1m", Against.BEST_PEER, 1));
      all.add(pair(channel, RATE, Metric.ALLOCATED, Against.NOTHING, 0));
      all.add(pair(channel, ROUND_TRIP, Metric.P50, Against.BEST_PEER, 1));
      all.add(pair(channel, ROUND_TRIP, Metric.P99, Against.BEST_PEER, 1));
      all.add(pair(channel, ROUND_TRIP, Metric.P50, Against.FLOOR, 1.15));
      all.add(pair(channel, Measure.SLEEPING, Metric.P50, Against.UNIX_SOCKET, 0.8));
      all.add(pair(channel, Measure.IDLE, Metric.IDLE_CPU, Against.NOTHING, 0.5));
      all.add(pair(channel, Measure.KILL, Metric.RECOVERY, Against.NOTHING, 100));
      for (Measure scale : List.of(Measure.BACKLOG, Measure.CAPACITY, Measure.SEATS)) {
        all.add(pair(channel, scale, Metric.COST, Against.BASELINE, 1.3));
      }
    }
    all.add(rate(RING, "4:1", "32", Against.BEST_PEER, 1));
    all.add(rate(RING, "7:7", "32", Against.BASELINE, 0.5));
    all.add(rate(BROADCAST, "fan4", "32", Against.BEST_PEER, 1));
    all.add(pair(LOSSY, Measure.STOPPED, Metric.SENT_RATE, Against.BASELINE, 0.95));
    return all;
  }

  boolean appliesTo(Scenario scenario) {
    return scenario.measure() == measure
        && scenario.topology().equals(topology)
        && scenario.size().equals(size);
  }

  /** Whether a row is this target's channel with default settings, copying or claiming. */
  boolean concerns(Row row) {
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
    return metric.higherIsBetter() ? spread.median() >= bound : spread.median() <= bound;
  }

  String describe() {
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
      case BASELINE -> outcome.toBaseline(row, metric);
      case NOTHING -> row.spread(metric);
    };
  }

  private static Target rate(String channel, String shape, String size, Against to, double bound) {
    return new Target(
        channel, RATE, Topology.parse(shape), Size.parse(size), Metric.RATE, to, bound);
  }

  private static Target pair(
      String channel, Measure measure, Metric metric, Against to, double bound) {
    return new Target(channel, measure, Topology.PAIR, Size.SMALL, metric, to, bound);
  }
}
