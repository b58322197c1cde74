package io.ringpipe.bench.scenario;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One experiment with its parameters: one table of the report.
 *
 * @param perSecond the rate of a one-way measurement or of random arrivals, else 0
 * @param boundsChecks whether Agrona's bounds checks are on
 * @param inFlight how many requests are under way at once, or 0 if there are no requests
 * @param onDisk whether a journal lies on a disk, and not on a tmpfs
 */
public record Scenario(
    Measure measure,
    Topology topology,
    Size size,
    long perSecond,
    boolean boundsChecks,
    int inFlight,
    @Nullable Burst burst,
    boolean onDisk) {

  public Scenario(
      Measure measure,
      Topology topology,
      Size size,
      long perSecond,
      boolean boundsChecks,
      int inFlight,
      @Nullable Burst burst) {
    this(measure, topology, size, perSecond, boundsChecks, inFlight, burst, false);
  }

  public Scenario(
      Measure measure, Topology topology, Size size, long perSecond, boolean boundsChecks) {
    this(measure, topology, size, perSecond, boundsChecks, 0, null);
  }

  /** Whether this is the 1:1 rate at 32 bytes, in which every variant of every lane runs. */
  public boolean isHeadline() {
    return measure == Measure.RATE && topology.isPair() && size.equals(Size.SMALL);
  }

  /** Whether a claim can beat a copy: longer messages are copied into the claim anyway. */
  public boolean suitsClaims() {
    return size.max() <= 64 && (measure == Measure.RATE || measure == Measure.ROUND_TRIP);
  }

  /** Whether this is no mere repeat of another scenario with the bounds checks switched. */
  public boolean isPrimary() {
    return boundsChecks != measure.isUncheckedByDefault();
  }

  public Scenario withBoundsChecks(boolean on) {
    return new Scenario(measure, topology, size, perSecond, on, inFlight, burst, onDisk);
  }

  public Scenario movedToDisk() {
    return new Scenario(measure, topology, size, perSecond, boundsChecks, inFlight, burst, true);
  }

  public String title() {
    String shape = topology.fanOut() ? topology.receivers() + " subscribers" : topology.toString();
    return measure.title()
        + (perSecond > 0 ? String.format(Locale.ROOT, " at %,d msg/s", perSecond) : "")
        + (burst != null ? " of " + burst.messages() + ", " + burst.gapNs() + " ns apart" : "")
        + (inFlight > 0 ? ", " + inFlight + " in flight" : "")
        + (measure == Measure.RATE ? ", " + shape : "")
        + ", "
        + size.title()
        + (measure.isOfJournal() ? onDisk ? ", on disk" : ", on tmpfs" : "")
        + (boundsChecks ? "" : ", bounds checks off");
  }

  /** A name fit for a file. */
  public String slug() {
    return measure
        + (perSecond > 0 ? "-" + perSecond : "")
        + (burst != null ? "-" + burst : "")
        + (inFlight > 0 ? "-" + inFlight : "")
        + (measure == Measure.RATE ? "-" + topology.toString().replace(":", "to") : "")
        + "-"
        + size
        + (onDisk ? "-disk" : "")
        + (boundsChecks ? "" : "-unchecked");
  }
}
