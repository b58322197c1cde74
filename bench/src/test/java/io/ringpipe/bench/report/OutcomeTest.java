package io.ringpipe.bench.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Placement;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import io.ringpipe.bench.scenario.Topology;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class OutcomeTest {
  @Test
  void aRateIsComparedWithTheFastestRivalOfItsOwnRound() {
    Row ours = row(Target.PIPE, Metric.RATE, 100, 30, 90);
    Outcome outcome =
        outcome(
            Measure.RATE,
            ours,
            row("a", Metric.RATE, 50, 5, 10),
            row("b", Metric.RATE, 20, 10, 60),
            row("no rival", Metric.RATE, 500, 500, 500));
    assertEquals(spread(2, 3, 1.5), outcome.toBestPeer(ours, Metric.RATE).orElseThrow());
  }

  @Test
  void aLatencyIsComparedWithTheQuickestRivalAndTheFloor() {
    Row ours = row(Target.PIPE, Metric.P50, 150, 600, 200);
    Outcome outcome =
        outcome(
            Measure.ROUND_TRIP,
            ours,
            row("a", Metric.P50, 300, 800, 900),
            row("b", Metric.P50, 400, 900, 200));
    assertEquals(spread(0.5, 0.75, 1), outcome.toBestPeer(ours, Metric.P50).orElseThrow());
    assertEquals(spread(1.5, 1.2, 2), outcome.toFloor(ours, Metric.P50).orElseThrow());

    List<String> targets = Markdown.targets(List.of(outcome)).lines().toList();
    assertTrue(targets.stream().anyMatch(line -> line.matches(".*best peer.*0\\.75.*\\| met .*")));
    assertTrue(targets.stream().anyMatch(line -> line.matches(".*the floor.*1\\.50.*MISSED.*")));
  }

  @Test
  void thereIsNoRatioWithoutARivalThatRan() {
    Row ours = row(Target.PIPE, Metric.RATE, 1, 2, 3);
    Outcome outcome = outcome(Measure.RATE, ours, Row.unable("a", false, "one sender only"));
    assertTrue(outcome.toBestPeer(ours, Metric.RATE).isEmpty());
    assertTrue(Markdown.table(outcome).contains("a cannot: one sender only"));
  }

  @Test
  void onlyTurnsOfOnePlacementAreCompared() {
    Row ours = placed(Target.PIPE, turn(100, 120, 130), turn(40, 450, 460), turn(999, 450, 120));
    Row rival = placed("a", turn(50, 130, 125), turn(20, 125, 125), turn(8, 440, 450));
    Map<Placement, Spread> ratios = new EnumMap<>(Placement.class);
    for (Outcome part : outcome(Measure.RATE, ours, rival).byPlacement()) {
      ratios.put(part.placement(), part.toBestPeer(part.rows().get(0), Metric.RATE).orElseThrow());
    }
    assertEquals(Map.of(Placement.NEAR, spread(2), Placement.FAR, spread(5)), ratios);
  }

  @Test
  void thereIsNoRatioWhereARivalThatMayBeTheBestHadNoTurn() {
    Row ours = placed(Target.PIPE, turn(100, 120, 120));
    Outcome near =
        outcome(Measure.RATE, ours, placed("a", turn(1, 120, 120)), placed("b", turn(90, 450, 450)))
            .byPlacement()
            .get(0);
    assertEquals(Placement.NEAR, near.placement());
    assertTrue(near.toBestPeer(ours, Metric.RATE).isEmpty());
  }

  private static Map<Metric, Double> turn(double rate, double floorBefore, double floorAfter) {
    return Map.of(
        Metric.RATE, rate, Metric.FLOOR_BEFORE, floorBefore, Metric.FLOOR_AFTER, floorAfter);
  }

  @SafeVarargs
  private static Row placed(String lane, Map<Metric, Double>... turns) {
    return new Row(
        lane, lane, false, Row.Status.MEASURED, "", List.of("a", "b"), null, List.of(turns));
  }

  @Test
  void aChartCutsASlowPeerShortOnlyBesideACloseOne() {
    Row ours = row(Target.PIPE, Metric.P50, 100);
    Row close = row("a", Metric.P50, 110);
    Row slow = row("b", Metric.P50, 9000);
    assertTrue(Chart.of(outcome(Measure.ROUND_TRIP, ours, close, slow)).contains(">» 9,000<"));
    assertTrue(Chart.of(outcome(Measure.ROUND_TRIP, ours, slow)).contains(">9,000<"));
  }

  @Test
  void theMedianOfAnEvenNumberIsTheMeanOfTheMiddleTwo() {
    assertEquals(new Spread(1, 1.75, 3, 5.25, 9), spread(9, 2, 1, 4));
  }

  @Test
  void aSpreadShowsItsQuartiles() {
    assertEquals("300 (200 to 400)", spread(100, 200, 300, 400, 9000).toString());
  }

  @Test
  void theControlIsMissedIfALaneAndItsTwinDifferEitherWay() {
    Map.of(104.0, "met", 96.0, "met", 107.0, "MISSED", 93.0, "MISSED")
        .forEach(
            (rate, verdict) -> {
              Outcome outcome =
                  outcome(
                      Measure.RATE,
                      row(Target.PIPE, Metric.RATE, rate),
                      row(Target.PIPE + "/twin", Metric.RATE, 100));
              String targets = Markdown.targets(List.of(outcome));
              assertTrue(targets.matches("(?s).*control:[^\\n]*\\| " + verdict + " .*"), targets);
            });
  }

  private static Spread spread(double... values) {
    return Spread.of(values).orElseThrow();
  }

  private static Outcome outcome(Measure measure, Row... rows) {
    return new Outcome(
        new Scenario(measure, Topology.PAIR, Size.SMALL, 0, true),
        "17",
        List.of(100L, 500L, 100L),
        List.of(rows));
  }

  private static Row row(String lane, Metric metric, double... values) {
    boolean ours = lane.equals(Target.PIPE);
    return new Row(
        lane,
        lane,
        ours,
        Row.Status.MEASURED,
        "",
        ours ? List.of("a", "b") : List.of(),
        null,
        Arrays.stream(values).mapToObj(value -> Map.of(metric, value)).toList());
  }
}
