package io.ringpipe.bench.report;

import io.ringpipe.bench.lane.Lanes;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Placement;
import io.ringpipe.bench.scenario.Scenario;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One scenario on one JDK. Ratios are taken within each round and only then summarised, since the
 * machine may change from one round to the next.
 *
 * @param floorNs the median round trip of a bare cache line, at the start of each round
 * @param placement the only placement whose turns have figures here, or null for all
 */
public record Outcome(
    Scenario scenario,
    String jdk,
    List<Long> floorNs,
    List<Row> rows,
    @Nullable Placement placement) {
  public Outcome(Scenario scenario, String jdk, List<Long> floorNs, List<Row> rows) {
    this(scenario, jdk, floorNs, rows, null);
  }

  /**
   * Sorts the turns by placement, the commonest first, and leaves out those in which the CPUs
   * moved. If no turn has a placement, they all stay together.
   */
  List<Outcome> byPlacement() {
    List<Outcome> parts =
        Stream.of(Placement.values())
            .map(
                where ->
                    new Outcome(
                        scenario,
                        jdk,
                        floorNs,
                        rows.stream().map(row -> row.in(where)).toList(),
                        where))
            .filter(Outcome::hasFigures)
            .sorted(Comparator.comparingLong(Outcome::turns).reversed())
            .toList();
    return parts.isEmpty() ? List.of(this) : parts;
  }

  /**
   * A row's figure over that of the best of the others in the same round. One whose turn in that
   * round fell in another placement counts with its median in this one. If it has none, there is no
   * ratio, since it may be the best.
   */
  public Optional<Spread> ratio(Row row, Metric metric, List<String> others) {
    List<Row> rivals =
        rows.stream()
            .filter(other -> others.contains(other.label()) && !other.rounds().isEmpty())
            .toList();
    if (rivals.isEmpty() || rivals.stream().anyMatch(rival -> rival.values(metric).length == 0)) {
      return Optional.empty();
    }
    return perRound(row, metric, round -> best(rivals, round, metric));
  }

  private static Optional<Spread> perRound(Row row, Metric metric, IntToDoubleFunction divisor) {
    return Spread.of(
        IntStream.range(0, row.rounds().size())
            .filter(round -> row.rounds().get(round).containsKey(metric))
            .mapToDouble(round -> row.valueOrMedian(round, metric) / divisor.applyAsDouble(round))
            .toArray());
  }

  Optional<Spread> toBestPeer(Row row, Metric metric) {
    return ratio(row, metric, row.rivals());
  }

  /** The ratio to the best of the rows whose labels begin with the prefix. */
  Optional<Spread> toBestNamed(Row row, Metric metric, String prefix) {
    return ratio(
        row,
        metric,
        rows.stream().map(Row::label).filter(label -> label.startsWith(prefix)).toList());
  }

  Optional<Spread> toBaseline(Row row, Metric metric) {
    return row.baseline() == null ? Optional.empty() : ratio(row, metric, List.of(row.baseline()));
  }

  /** The ratio to the same lane in other JVMs, which would be 1 on a machine without noise. */
  Optional<Spread> toTwin(Row row, Metric metric) {
    return ratio(row, metric, List.of(row.label() + Lanes.TWIN));
  }

  /** The ratio to the same row from the first of the other builds. */
  Optional<Spread> toOtherBuild(Row row, Metric metric) {
    return ratio(row, metric, List.of(row.label().replaceFirst("^[^/,]*", "$0@1")));
  }

  Optional<Spread> toFloor(Row row, Metric metric) {
    return perRound(
        row,
        metric,
        round ->
            row.rounds()
                .get(round)
                .getOrDefault(Metric.FLOOR_BEFORE, floorNs.get(round).doubleValue()));
  }

  Optional<Spread> floor() {
    return Spread.of(
        placement == null
            ? floorNs.stream().mapToDouble(Long::doubleValue).toArray()
            : rows.stream()
                .flatMapToDouble(row -> DoubleStream.of(row.values(Metric.FLOOR_BEFORE)))
                .toArray());
  }

  String title() {
    return scenario.title() + ", JDK " + jdk + (placement == null ? "" : ", " + placement);
  }

  /** Names the chart of one of {@link #byPlacement}'s parts. The commonest has no suffix. */
  String chartFile(Outcome part) {
    String suffix = part.equals(byPlacement().get(0)) ? "" : "-" + part.placement;
    return scenario.slug() + "-jdk" + jdk + suffix + ".svg";
  }

  boolean hasFigures() {
    return turns() > 0;
  }

  private long turns() {
    return rows.stream().mapToLong(Row::turns).sum();
  }

  private static double best(List<Row> rivals, int round, Metric metric) {
    DoubleStream values = rivals.stream().mapToDouble(rival -> rival.valueOrMedian(round, metric));
    return (metric.higherIsBetter() ? values.max() : values.min()).orElseThrow();
  }
}
