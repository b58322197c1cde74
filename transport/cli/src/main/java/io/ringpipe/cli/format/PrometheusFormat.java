package io.ringpipe.cli.format;

import static java.util.stream.Collectors.joining;

import io.ringpipe.inspect.Status;
import io.ringpipe.internal.metrics.Metric;
import io.ringpipe.internal.metrics.Metrics;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;

/** Prometheus's text format. */
public final class PrometheusFormat {
  private PrometheusFormat() {}

  public static String of(List<Status> objects, Collection<String> unreadable) {
    StringBuilder text = new StringBuilder();
    for (Metric metric : Metrics.of(objects, unreadable)) {
      String name = metric.name();
      text.append("# HELP " + name + " " + metric.help() + "\n");
      text.append("# TYPE " + name + (metric.isCounter() ? " counter\n" : " gauge\n"));
      metric
          .samples()
          .forEach(
              (labels, value) -> text.append(name + labels(labels) + " " + plain(value) + "\n"));
    }
    return text.toString();
  }

  private static String labels(List<Metric.Label> labels) {
    return labels.stream()
        .map(it -> it.name() + "=\"" + it.value().replace("\\", "\\\\").replace("\"", "\\\"") + '"')
        .collect(joining(",", "{", "}"));
  }

  /** Writes a number with no exponent and no needless zeros. */
  static String plain(Number value) {
    return new BigDecimal(value.toString()).stripTrailingZeros().toPlainString();
  }
}
