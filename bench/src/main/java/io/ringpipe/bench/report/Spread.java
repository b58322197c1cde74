package io.ringpipe.bench.report;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The median of some rounds' figures, with their quartiles, and the least and the greatest. */
public record Spread(
    double min, double lowerQuartile, double median, double upperQuartile, double max) {
  public static Optional<Spread> of(double... values) {
    if (values.length == 0) {
      return Optional.empty();
    }
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return Optional.of(
        new Spread(
            sorted[0],
            quantile(sorted, 0.25),
            quantile(sorted, 0.5),
            quantile(sorted, 0.75),
            sorted[sorted.length - 1]));
  }

  /** Interpolates between the two nearest values. */
  private static double quantile(double[] sorted, double fraction) {
    double rank = fraction * (sorted.length - 1);
    double below = sorted[(int) rank];
    return below + (rank - Math.floor(rank)) * (sorted[(int) Math.ceil(rank)] - below);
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

  /** Returns the median, with the least and the greatest. */
  public String withRange() {
    return medianWith(min, max);
  }

  /** Returns the median, with the quartiles. */
  @Override
  public String toString() {
    return medianWith(lowerQuartile, upperQuartile);
  }

  private String medianWith(double low, double high) {
    return format(median) + (low == high ? "" : " (" + format(low) + " to " + format(high) + ")");
  }
}
