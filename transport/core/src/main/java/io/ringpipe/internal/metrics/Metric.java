package io.ringpipe.internal.metrics;

import java.util.List;
import java.util.Map;

/**
 * One metric, with a value for each set of labels.
 *
 * @param name its name in Prometheus
 */
public record Metric(String name, String help, Map<List<Label>, Number> samples) {
  public static final String COUNTER_SUFFIX = "_total";

  /** A label, whose value is printable. */
  public record Label(String name, String value) {}

  public boolean isCounter() {
    return name.endsWith(COUNTER_SUFFIX);
  }
}
