package io.ringpipe.bench.report;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The median of some rounds' figures, with the least and the greatest. */
public record Spread(double median, double min, double max) {
  public static Optional<Spread> of(double... values) {
    if (values.length == 0) {
      return Optional.empty();
    }
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    double median = (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    return Optional.of(new Spread(median, sorted[0], sorted[sorted.length - 1]));
  }

  /** About three significant digits, and never a zero for what is not zero. */
  static String format(double value) {
    if (value < 0) {
      return "-" + format(-value);
    }
    if (value == 0 || value >= 100) {
      return String.format(Locale.ROOT, "%,.0f", value);
    }
    int decimals = value >= 0.1 && value < 1 ? 2 : 2 - (int) Math.floor(Math.log10(value));
    return String.format(Locale.ROOT, "%." + decimals + "f", value);
  }

  @Override
  public String toString() {
    return format(median) + (min == max ? "" : " (" + format(min) + " to " + format(max) + ")");
  }
}
