package io.ringpipe.bench.scenario;

import java.util.Locale;

/** An experiment. */
public enum Measure {
  RATE("Rate", Metric.RATE),
  ROUND_TRIP("Round trip, spinning", Metric.P50),
  ONE_WAY("One-way latency", Metric.P50),
  SLEEPING("Round trip, both sides sleeping", Metric.P50),
  IDLE("CPU of an idle blocked receiver", Metric.IDLE_CPU),
  STOPPED("Publisher's rate beside a stopped lossy subscriber", Metric.SENT_RATE),
  KILL("Recovery from a sender killed mid-message", Metric.RECOVERY),
  BACKLOG("Ten times the backlog", Metric.COST),
  CAPACITY("Sixteen times the capacity", Metric.COST),
  SEATS("Ten times the seats", Metric.COST);

  private final String title;
  private final Metric headline;

  Measure(String title, Metric headline) {
    this.title = title;
    this.headline = headline;
  }

  public String title() {
    return title;
  }

  public Metric headline() {
    return headline;
  }

  /** Whether the receiver blocks instead of polling. */
  public boolean blocks() {
    return this == SLEEPING || this == IDLE;
  }

  /** Whether Ringpipe is compared with itself at another scale. */
  public boolean scales() {
    return this == BACKLOG || this == CAPACITY || this == SEATS;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
