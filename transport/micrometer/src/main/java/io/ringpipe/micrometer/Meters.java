package io.ringpipe.micrometer;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.ringpipe.internal.metrics.Metric;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/** One registry's meters, one for each sample of the last reading. */
final class Meters {
  private record Series(String name, List<Metric.Label> labels) {}

  /** It keeps the value alive, since a meter refers to that only weakly. */
  private record Registered(Meter meter, AtomicReference<Number> value) {}

  private final MeterRegistry registry;
  private Map<Series, Registered> registered = new HashMap<>();

  Meters(MeterRegistry registry) {
    this.registry = registry;
  }

  void update(List<Metric> metrics) {
    Map<Series, Registered> current = new HashMap<>();
    for (Metric metric : metrics) {
      for (Map.Entry<List<Metric.Label>, Number> sample : metric.samples().entrySet()) {
        Series series = new Series(metric.name(), sample.getKey());
        Registered meter =
            registered.computeIfAbsent(
                series, it -> register(metric, it.labels, sample.getValue()));
        meter.value.set(sample.getValue());
        current.put(series, meter);
      }
    }
    registered.keySet().removeAll(current.keySet());
    registered.values().forEach(gone -> registry.remove(gone.meter));
    registered = current;
  }

  private Registered register(Metric metric, List<Metric.Label> labels, Number first) {
    AtomicReference<Number> value = new AtomicReference<>(first);
    List<Tag> tags = labels.stream().map(label -> Tag.of(label.name(), label.value())).toList();
    // Each registry's naming convention joins the words, and marks counters, in its own way.
    String name = metric.name().replaceFirst(Metric.COUNTER_SUFFIX + "$", "").replace('_', '.');
    Meter meter =
        metric.isCounter()
            ? FunctionCounter.builder(name, value, Meters::read)
                .description(metric.help())
                .tags(tags)
                .register(registry)
            : Gauge.builder(name, value, Meters::read)
                .description(metric.help())
                .tags(tags)
                .register(registry);
    return new Registered(meter, value);
  }

  private static double read(AtomicReference<Number> value) {
    return Objects.requireNonNull(value.get()).doubleValue();
  }
}
