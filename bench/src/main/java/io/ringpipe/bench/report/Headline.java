package io.ringpipe.bench.report;

import io.ringpipe.bench.scenario.Burst;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import io.ringpipe.bench.scenario.Placement;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Size;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The main shapes of one JDK and placement together: the saturated rate, bursts, calls and the
 * journal. Each panel has Ringpipe's channels in their better variant, and the best peers.
 */
record Headline(String jdk, Placement placement, List<Outcome> panels) {
  private static final List<Measure> MEASURES =
      List.of(
          Measure.RATE,
          Measure.BURSTS,
          Measure.CALL_WAITING,
          Measure.JOURNAL_APPEND,
          Measure.JOURNAL_REPLAY);
  private static final List<String> CHANNELS =
      List.of(Target.PIPE, Target.RING, Target.BROADCAST, Target.SERVICE, Target.JOURNAL);
  private static final Burst USUAL_BURST = new Burst(20, 100);
  private static final int PEERS = 2;

  /** There is none where fewer than two of the shapes were measured. */
  static List<Headline> of(List<Outcome> outcomes) {
    List<Headline> all = new ArrayList<>();
    for (String jdk : outcomes.stream().map(Outcome::jdk).distinct().toList()) {
      for (Placement placement : Placement.values()) {
        List<Outcome> parts =
            outcomes.stream()
                .filter(outcome -> outcome.jdk().equals(jdk) && isUsual(outcome.scenario()))
                .flatMap(outcome -> outcome.byPlacement().stream())
                .filter(part -> part.placement() == placement && !ours(part).isEmpty())
                .toList();
        List<Outcome> panels =
            MEASURES.stream().flatMap(measure -> choose(parts, measure).stream()).toList();
        if (panels.size() > 1) {
          all.add(new Headline(jdk, placement, panels));
        }
      }
    }
    return all;
  }

  private static boolean isUsual(Scenario scenario) {
    return scenario.topology().isPair()
        && scenario.size().equals(Size.SMALL)
        && (scenario.burst() == null || scenario.burst().equals(USUAL_BURST));
  }

  /** Prefers a disk, where journals mostly lie, and no bounds checks, which is the peers' best. */
  private static Optional<Outcome> choose(List<Outcome> parts, Measure measure) {
    return parts.stream()
        .filter(part -> part.scenario().measure() == measure)
        .min(
            Comparator.comparing((Outcome part) -> !part.scenario().onDisk())
                .thenComparing(part -> part.scenario().boundsChecks()));
  }

  String title() {
    return "Headline, JDK " + jdk + ", " + placement;
  }

  String chartFile() {
    return "headline-jdk" + jdk + "-" + placement + ".svg";
  }

  List<List<String>> table() {
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.of("Scenario", "Lane", "Figure", "To the best peer that can stand in"));
    for (Outcome panel : panels) {
      Metric metric = panel.scenario().measure().headline();
      for (Row row : shown(panel)) {
        lines.add(
            List.of(
                panel.scenario().title(),
                row.label(),
                row.spread(metric).orElseThrow() + " " + metric.heading(),
                panel.toBestPeer(row, metric).map(Spread::toString).orElse("")));
      }
    }
    return lines;
  }

  String chart() {
    StringBuilder body = new StringBuilder();
    int height = 0;
    for (Outcome panel : panels) {
      List<Row> rows = shown(panel);
      body.append("<g transform='translate(0 " + height + ")'>\n")
          .append(Chart.of(new Outcome(panel.scenario(), jdk, panel.floorNs(), rows, placement)))
          .append("</g>\n");
      height += Chart.height(rows.size());
    }
    String size = "width='" + Chart.WIDTH + "' height='" + height + "'";
    String box = "viewBox='0 0 " + Chart.WIDTH + " " + height + "'";
    return "<svg xmlns='http://www.w3.org/2000/svg' "
        + size
        + " "
        + box
        + ">\n"
        + body
        + "</svg>\n";
  }

  private static List<Row> shown(Outcome panel) {
    Stream<Row> peers = bestFirst(panel).filter(row -> !row.ours()).limit(PEERS);
    Stream<Row> grpc = bestFirst(panel).filter(row -> row.lane().startsWith("grpc-")).limit(1);
    return Stream.of(ours(panel).stream(), peers, grpc).flatMap(rows -> rows).distinct().toList();
  }

  private static List<Row> ours(Outcome panel) {
    List<String> channels = panel.scenario().measure().calls() ? List.of(Target.SERVICE) : CHANNELS;
    return channels.stream()
        .flatMap(
            name ->
                bestFirst(panel)
                    .filter(row -> row.lane().equals(name) || row.lane().equals(name + "/claim"))
                    .limit(1))
        .toList();
  }

  private static Stream<Row> bestFirst(Outcome panel) {
    Metric metric = panel.scenario().measure().headline();
    Comparator<Row> rising =
        Comparator.comparingDouble(row -> row.spread(metric).orElseThrow().median());
    return panel.rows().stream()
        .filter(row -> row.spread(metric).isPresent())
        .sorted(metric.higherIsBetter() ? rising.reversed() : rising);
  }
}
