package io.ringpipe.bench.classic;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;

/** An experiment's results in Markdown. */
final class Table {
  private static final MathContext THREE_DIGITS = new MathContext(3);

  // Rounded down, so that a run that was cut off never reads 100%.
  private static final MathContext SHARE_DIGITS = new MathContext(2, RoundingMode.DOWN);

  private Table() {}

  /** Asks {@code results} for the samples of each subject at each count of threads. */
  static String render(Experiment experiment, BiFunction<Labelled, String, List<Sample>> results) {
    StringBuilder text = new StringBuilder();
    text.append("### ").append(experiment.number()).append(". ").append(experiment.title());
    text.append("\n\n").append(setUp(experiment));
    text.append("\nReported: ").append(experiment.reported()).append(".\n\n");
    text.append(experiment.isCounter() ? "| Guard |" : "| Queue |");
    for (String threads : experiment.threads()) {
      text.append(' ').append(threads).append(experiment.isCounter() ? " threads |" : " |");
    }
    text.append("\n| --- |").append(" ---: |".repeat(experiment.threads().size())).append('\n');
    for (Labelled subject : experiment.subjects()) {
      text.append("| ").append(subject.label()).append(" |");
      for (String threads : experiment.threads()) {
        text.append(' ').append(cell(results.apply(subject, threads))).append(" |");
      }
      text.append('\n');
    }
    return text.toString();
  }

  private static String setUp(Experiment experiment) {
    if (experiment.isCounter()) {
      return String.format(
          Locale.ROOT, "Million additions a second; %,d a run.", experiment.operations());
    }
    return String.format(
        Locale.ROOT,
        "Million items a second, by writers:readers; %,d a run; capacity %,d where bounded.",
        experiment.operations(),
        experiment.capacity());
  }

  static String cell(List<Sample> samples) {
    Sample total = samples.stream().reduce(Sample::plus).orElseThrow();
    StringBuilder cell = new StringBuilder(rounded(total.millionsPerSecond(), THREE_DIGITS));
    if (samples.size() > 1) {
      DoubleSummaryStatistics rates =
          samples.stream().mapToDouble(Sample::millionsPerSecond).summaryStatistics();
      cell.append(" (").append(rounded(rates.getMin(), THREE_DIGITS));
      cell.append(" to ").append(rounded(rates.getMax(), THREE_DIGITS)).append(')');
    }
    if (total.done() < total.planned()) {
      cell.append(", cut off at ").append(percent(total.done(), total.planned()));
    }
    if (total.lateNanos() > 0) {
      cell.append(", ending at ").append(rounded(total.lateMillionsPerSecond(), THREE_DIGITS));
    }
    if (total.lost() > 0) {
      cell.append(", lost ").append(percent(total.lost(), total.done()));
    }
    return cell.toString();
  }

  private static String percent(double part, double whole) {
    return rounded(100 * part / whole, SHARE_DIGITS) + "%";
  }

  private static String rounded(double value, MathContext digits) {
    return BigDecimal.valueOf(value).round(digits).toPlainString();
  }
}
