package io.ringpipe.bench.report;

import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Scenario;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * One scenario on one JDK. Ratios are taken within each round and only then summarised, since the
 * machine may change from one round to the next.
 *
 * @param floorNs the median round trip of a bare cache line, in each round
 */
public record Outcome(Scenario scenario, String jdk, List<Long> floorNs, List<Row> rows) {

  /** A row's figure over that of the best of the others in the same round. */
  public Optional<Spread> ratio(Row row, Metric metric, List<String> others) {
    List<double[]> rivals =
        rows.stream()
            .filter(other -> others.contains(other.label()))
            .map(other -> other.values(metric))
            .filter(values -> values.length > 0)
            .toList();
    double[] own = row.values(metric);
    return Spread.of(
        IntStream.range(0, rivals.isEmpty() ? 0 : own.length)
            .mapToDouble(round -> own[round] / best(rivals, round, metric))
            .toArray());
  }

  Optional<Spread> toBestPeer(Row row, Metric metric) {
    return ratio(row, metric, row.rivals());
  }

  Optional<Spread> toBaseline(Row row, Metric metric) {
    return row.baseline() == null ? Optional.empty() : ratio(row, metric, List.of(row.baseline()));
  }

  Optional<Spread> toFloor(Row row, Metric metric) {
    double[] own = row.values(metric);
    return Spread.of(
        IntStream.range(0, own.length).mapToDouble(i -> own[i] / floorNs.get(i)).toArray());
  }

  Optional<Spread> floor() {
    return Spread.of(floorNs.stream().mapToDouble(Long::doubleValue).toArray());
  }

  String title() {
    return scenario.title() + ", JDK " + jdk;
  }

  String chartFile() {
    return scenario.slug() + "-jdk" + jdk + ".svg";
  }

  boolean hasFigures() {
    return rows.stream().anyMatch(row -> !row.rounds().isEmpty());
  }

  private static double best(List<double[]> rivals, int round, Metric metric) {
    DoubleStream values = rivals.stream().mapToDouble(rival -> rival[round]);
    return (metric.higherIsBetter() ? values.max() : values.min()).orElseThrow();
  }
}
