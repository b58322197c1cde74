package io.ringpipe.bench.report;

import io.ringpipe.bench.scenario.Metric;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** A bar chart of one scenario's main figure: the median, with a whisker over the rounds' range. */
final class Chart {
  static final int WIDTH = 860;
  private static final int LEFT = 310;
  private static final int BARS = 450;
  private static final int TOP = 68;
  private static final int PITCH = 24;

  /** A latency this many times the best is cut short, or it would flatten all the others. */
  private static final int MAX_STRETCH = 12;

  private Chart() {}

  static String of(Outcome outcome) {
    Metric metric = outcome.scenario().measure().headline();
    List<Bar> bars = new ArrayList<>();
    outcome.rows().forEach(row -> row.spread(metric).ifPresent(s -> bars.add(new Bar(row, s))));
    if (bars.stream().allMatch(bar -> bar.row().baseline() == null)) {
      Comparator<Bar> rising = Comparator.comparingDouble(bar -> bar.spread().median());
      bars.sort(metric.higherIsBetter() ? rising.reversed() : rising);
    }
    List<Row> jammed =
        outcome.rows().stream().filter(row -> row.status() == Row.Status.JAMMED).toList();
    double full = fullScale(bars, metric);

    int height = height(bars.size() + jammed.size());
    StringBuilder svg = new StringBuilder();
    add(svg, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d'", WIDTH, height);
    add(svg, " viewBox='0 0 %d %d' font-family='sans-serif' font-size='13'>", WIDTH, height);
    add(svg, "<rect width='%d' height='%d' fill='white'/>", WIDTH, height);
    add(svg, "<text x='16' y='28' font-size='15' font-weight='bold'>%s</text>", outcome.title());
    add(
        svg,
        "<text x='16' y='49' fill='#555555'>%s, %s is better. Median and range of the rounds."
            + " Cache-line round trip: %s ns.</text>",
        metric.heading(),
        metric.higherIsBetter() ? "more" : "less",
        outcome.floor().map(Spread::toString).orElse("?"));
    int y = TOP;
    for (Bar bar : bars) {
      Spread spread = bar.spread();
      double end = x(spread.upperQuartile(), full);
      label(svg, y, bar.row());
      add(
          svg,
          "<rect x='%d' y='%d' width='%.1f' height='18' fill='%s'/>",
          LEFT,
          y,
          Math.max(1, x(spread.median(), full) - LEFT),
          bar.row().ours() ? "#2b7de9" : "#b4bac2");
      add(
          svg,
          "<path d='M%.1f %dH%.1f' stroke='#222222'/>",
          x(spread.lowerQuartile(), full),
          y + 9,
          end);
      String beyond = spread.median() > full ? "» " : "";
      remark(svg, end + 6, y, beyond + Spread.format(spread.median()));
      y += PITCH;
    }
    for (Row row : jammed) {
      label(svg, y, row);
      remark(svg, LEFT, y, row.remark());
      y += PITCH;
    }
    return svg.append("</svg>\n").toString();
  }

  static int height(int bars) {
    return TOP + PITCH * bars + 12;
  }

  private static double fullScale(List<Bar> bars, Metric metric) {
    double best = bars.stream().mapToDouble(bar -> bar.spread().median()).min().orElse(0);
    // With every peer cut short, a wide gap would look like a close race.
    boolean peerIsClose =
        bars.stream()
            .anyMatch(bar -> !bar.row().ours() && bar.spread().median() <= MAX_STRETCH * best);
    boolean cuts = peerIsClose && (metric == Metric.P50 || metric == Metric.P999);
    double reach = cuts ? MAX_STRETCH * best : Double.MAX_VALUE;
    return bars.stream()
        .filter(bar -> bar.spread().median() <= reach)
        .mapToDouble(bar -> Math.min(bar.spread().upperQuartile(), reach) * 1.05)
        .reduce(Double.MIN_NORMAL, Math::max);
  }

  private static double x(double value, double full) {
    return LEFT + BARS * Math.min(1, value / full);
  }

  private static void label(StringBuilder svg, int y, Row row) {
    add(svg, "<text x='%d' y='%d' text-anchor='end'>%s</text>", LEFT - 8, y + 14, row.label());
  }

  private static void remark(StringBuilder svg, double x, int y, String text) {
    add(svg, "<text x='%.1f' y='%d'>%s</text>", x, y + 14, text);
  }

  @SuppressWarnings("AnnotateFormatMethod") // That annotation is not on the class path.
  private static void add(StringBuilder svg, String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }

  private record Bar(Row row, Spread spread) {}
}
