package io.ringpipe.bench.report;

import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Metric;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** The tables, padded so that they also read well on a terminal. */
public final class Markdown {
  private Markdown() {}

  static String document(Report report) {
    Report.Machine machine = report.machine();
    StringBuilder text = new StringBuilder("# Benchmark results\n\n");
    text.append(
        "- Machine: %s, %d %s, %s of memory, %s%n"
            .formatted(
                machine.cpu(),
                machine.cores(),
                machine.virtual() ? "virtual CPUs" : "CPUs",
                machine.memory(),
                machine.os()));
    text.append(
        "- Ends: %s, %s%n"
            .formatted(
                report.oneJvm() ? "threads of one JVM" : "separate JVMs",
                machine.pinnedTo().isEmpty()
                    ? "not pinned"
                    : "pinned to CPUs " + machine.pinnedTo() + " where there is one for each"));
    text.append(
        "- Started %s and took %d s, in turns of %d ms%n"
            .formatted(report.started(), report.seconds(), report.turnMs()));
    if (report.mixed()) {
      text.append("- Each JVM first used several kinds of channel, with several handlers\n");
    }
    if (report.diskFileSystem() != null) {
      text.append("- Disk: " + report.diskFileSystem() + ", through the page cache\n");
    }
    report
        .flagsByJdk()
        .forEach(
            (jdk, flags) -> text.append("- JDK " + jdk + ": `" + String.join(" ", flags) + "`\n"));
    text.append("\nFigures are medians over the rounds, with the quartiles in brackets.\n")
        .append("Rates count messages delivered, over all receivers.\n\n");
    for (Headline headline : Headline.of(report.outcomes())) {
      text.append("## " + headline.title() + "\n\n" + grid(headline.table()))
          .append("\n![" + headline.title() + "](" + headline.chartFile() + ")\n\n");
    }
    text.append(targets(report.outcomes()));
    for (Outcome outcome : report.outcomes()) {
      text.append("\n## ").append(outcome.title()).append("\n\n").append(table(outcome));
      for (Outcome part : outcome.byPlacement()) {
        if (part.hasFigures()) {
          text.append("\n![" + part.title() + "](" + outcome.chartFile(part) + ")\n");
        }
      }
    }
    return text.toString();
  }

  /** Each target that the run has a measurement for, beside that measurement. */
  public static String targets(List<Outcome> outcomes) {
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.of("Scenario", "Lane", "Target", "Measured", "Verdict"));
    for (Outcome outcome : outcomes.stream().flatMap(all -> all.byPlacement().stream()).toList()) {
      for (Target target : Target.all()) {
        if (target.appliesTo(outcome)) {
          verdict(outcome, target).ifPresent(lines::add);
        }
      }
    }
    return lines.size() == 1 ? "" : "## Targets\n\n" + grid(lines);
  }

  /** One scenario's rows in each placement, then the lanes that have no figures, and why. */
  public static String table(Outcome outcome) {
    StringBuilder text = new StringBuilder();
    outcome.byPlacement().forEach(part -> text.append(figures(part)));
    return text + remarks(outcome);
  }

  private static String figures(Outcome outcome) {
    List<Row> rows = outcome.rows().stream().filter(row -> row.turns() > 0).toList();
    Map<String, Function<Row, Optional<String>>> columns = columns(outcome);
    columns.values().removeIf(cell -> rows.stream().allMatch(row -> cell.apply(row).isEmpty()));
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.copyOf(columns.keySet()));
    for (Row row : rows) {
      lines.add(columns.values().stream().map(cell -> cell.apply(row).orElse("")).toList());
    }
    StringBuilder text = new StringBuilder(rows.isEmpty() ? "" : grid(lines) + "\n");
    String where = outcome.placement() == null ? "" : " with the CPUs " + outcome.placement();
    outcome.floor().ifPresent(floor -> text.append("Floor" + where + ", ns: " + floor + "\n\n"));
    return text.toString();
  }

  private static String remarks(Outcome outcome) {
    StringBuilder text = new StringBuilder();
    Map<String, List<String>> remarks = new LinkedHashMap<>();
    for (Row row : outcome.rows()) {
      if (row.rounds().isEmpty()) {
        remarks.computeIfAbsent(row.remark(), remark -> new ArrayList<>()).add(row.label());
      }
    }
    remarks.forEach(
        (remark, labels) -> text.append("- " + String.join(", ", labels) + " " + remark + "\n"));
    return text.toString();
  }

  private static Optional<List<String>> verdict(Outcome outcome, Target target) {
    for (Row row : outcome.rows()) {
      if (target.concerns(row) && row.rounds().isEmpty() && row.status() != Row.Status.UNABLE) {
        return Optional.of(
            List.of(outcome.title(), row.lane(), target.describe(), row.remark(), "MISSED"));
      }
    }
    return target
        .result(outcome)
        .map(
            result ->
                List.of(
                    outcome.title(),
                    result.row().lane(),
                    target.describe(),
                    result.spread().toString(),
                    target.isMetBy(result.spread()) ? "met" : "MISSED"));
  }

  private static Map<String, Function<Row, Optional<String>>> columns(Outcome outcome) {
    Measure measure = outcome.scenario().measure();
    Metric headline = measure.headline();
    Map<String, Function<Row, Optional<String>>> columns = new LinkedHashMap<>();
    columns.put("Lane", row -> Optional.of(row.label()));
    columns.put(headline.heading(), row -> row.spread(headline).map(Spread::toString));
    if (measure != Measure.IDLE && measure != Measure.GRPC_IDLE && measure != Measure.KILL) {
      columns.put("to best peer", row -> outcome.toBestPeer(row, headline).map(Spread::toString));
    }
    columns.put("to baseline", row -> outcome.toBaseline(row, headline).map(Spread::toString));
    columns.put("to twin", row -> outcome.toTwin(row, headline).map(Spread::toString));
    columns.put("to @1", row -> outcome.toOtherBuild(row, headline).map(Spread::toString));
    if (measure == Measure.ROUND_TRIP) {
      columns.put("to floor", row -> outcome.toFloor(row, headline).map(Markdown::median));
    }
    for (Metric metric : Metric.values()) {
      if (metric != Metric.FLOOR_BEFORE && metric != Metric.FLOOR_AFTER) {
        columns.putIfAbsent(metric.heading(), row -> row.spread(metric).map(Markdown::median));
      }
    }
    columns.put("turns", row -> Optional.of(Long.toString(row.turns())));
    return columns;
  }

  private static String median(Spread spread) {
    return Spread.format(spread.median());
  }

  private static String grid(List<List<String>> lines) {
    int[] widths = new int[lines.get(0).size()];
    for (List<String> line : lines) {
      for (int column = 0; column < widths.length; column++) {
        widths[column] = Math.max(widths[column], line.get(column).length());
      }
    }
    StringBuilder text = new StringBuilder();
    for (int index = 0; index < lines.size(); index++) {
      for (int column = 0; column < widths.length; column++) {
        String cell = lines.get(index).get(column);
        text.append("| ").append(cell).append(" ".repeat(widths[column] - cell.length() + 1));
      }
      text.append("|\n");
      if (index == 0) {
        for (int width : widths) {
          text.append("| ").append("-".repeat(width)).append(' ');
        }
        text.append("|\n");
      }
    }
    return text.toString();
  }
}
