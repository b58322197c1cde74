package io.ringpipe.bench.scenario;

/** One figure of a round. */
public enum Metric {
  RATE("M msg/s", 1e6),
  SENT_RATE("sent M msg/s", 1e6),
  COST("ns/msg", 1),
  P50("p50 ns", 1),
  P90("p90 ns", 1),
  P99("p99 ns", 1),
  P999("p99.9 ns", 1),
  OPENING("µs to open and close", 1e3),
  RECOVERY("recovery ms", 1e6),
  IDLE_CPU("% of a core", 0.01),
  CORES("cores used", 1),
  CPU("CPU ns/msg", 1),
  ALLOCATED("allocated B/msg", 1),
  DESCRIPTORS_GAINED("descriptors gained", 1),
  MAPPINGS_GAINED("mapped files gained", 1),
  HEAP_GAINED("heap gained, KiB", 1024),
  RESIDENT_GAINED("resident gained, KiB", 1024),
  APPENDED("appended, MiB", 1 << 20),
  STORED("stored, MiB", 1 << 20),
  FLOOR_BEFORE("floor before, ns", 1),
  FLOOR_AFTER("floor after, ns", 1);

  private final String heading;
  private final double unit;

  Metric(String heading, double unit) {
    this.heading = heading;
    this.unit = unit;
  }

  public String heading() {
    return heading;
  }

  /** Converts a measured value to the unit that the heading names. */
  public double scaled(double value) {
    return value / unit;
  }

  public boolean higherIsBetter() {
    return this == RATE || this == SENT_RATE;
  }
}
