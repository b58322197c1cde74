package io.ringpipe.bench.scenario;

import java.util.Locale;

/**
 * One experiment with its parameters: one table of the report.
 *
 * @param perSecond the fixed rate of a one-way measurement, else 0
 * @param boundsChecks whether Agrona's bounds checks are on
 */
public record Scenario(
    Measure measure, Topology topology, Size size, long perSecond, boolean boundsChecks) {

  /** Whether this is the 1:1 rate at 32 bytes, in which every variant of every lane runs. */
  public boolean isHeadline() {
    return measure == Measure.RATE && topology.isPair() && size.equals(Size.SMALL);
  }

  /** Whether a claim can beat a copy: longer messages are copied into the claim anyway. */
  public boolean suitsClaims() {
    return size.max() <= 64 && (measure == Measure.RATE || measure == Measure.ROUND_TRIP);
  }

  public Scenario withBoundsChecks(boolean on) {
    return new Scenario(measure, topology, size, perSecond, on);
  }

  public String title() {
    String shape = topology.fanOut() ? topology.receivers() + " subscribers" : topology.toString();
    return measure.title()
        + (perSecond > 0 ? String.format(Locale.ROOT, " at %,d msg/s", perSecond) : "")
        + (measure == Measure.RATE ? ", " + shape : "")
        + ", "
        + size.title()
        + (boundsChecks ? "" : ", bounds checks off");
  }

  /** A name fit for a file. */
  public String slug() {
    return measure
        + (perSecond > 0 ? "-" + perSecond : "")
        + (measure == Measure.RATE ? "-" + topology.toString().replace(":", "to") : "")
        + "-"
        + size
        + (boundsChecks ? "" : "-unchecked");
  }
}
