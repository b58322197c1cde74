package io.ringpipe.bench.report;

import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Placement;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What one lane did in one scenario.
 *
 * @param rivals the labels of the peers that could stand in for this lane
 * @param baseline the label of this lane's row under the usual condition, if there is one
 * @param rounds the figures of each round, in messages a second, nanoseconds, cores and bytes
 */
public record Row(
    String label,
    String lane,
    boolean ours,
    Status status,
    String note,
    List<String> rivals,
    @Nullable String baseline,
    List<Map<Metric, Double>> rounds) {

  /** Only a measured row has rounds. */
  public enum Status {
    MEASURED,
    UNABLE,
    JAMMED,
    FAILED
  }

  public static Row unable(String lane, boolean ours, String why) {
    return new Row(lane, lane, ours, Status.UNABLE, why, List.of(), null, List.of());
  }

  /** A figure over the rounds, in the unit of its heading. */
  public Optional<Spread> spread(Metric metric) {
    return Spread.of(Arrays.stream(values(metric)).map(metric::scaled).toArray());
  }

  double[] values(Metric metric) {
    return rounds.stream()
        .map(round -> round.get(metric))
        .filter(Objects::nonNull)
        .mapToDouble(Double::doubleValue)
        .toArray();
  }

  double valueOrMedian(int round, Metric metric) {
    Double value = rounds.get(round).get(metric);
    return value != null ? value : Spread.of(values(metric)).orElseThrow().median();
  }

  /** Returns this row with no figures for the turns that were not wholly in one placement. */
  Row in(Placement placement) {
    List<Map<Metric, Double>> kept =
        rounds.stream()
            .map(turn -> placement.heldDuring(turn) ? turn : Map.<Metric, Double>of())
            .toList();
    return new Row(label, lane, ours, status, note, rivals, baseline, kept);
  }

  long turns() {
    return rounds.stream().filter(turn -> !turn.isEmpty()).count();
  }

  String remark() {
    return switch (status) {
      case MEASURED -> "";
      case UNABLE -> "cannot: " + note;
      case JAMMED -> "jammed: " + note;
      case FAILED -> "FAILED: " + note;
    };
  }
}
