package io.ringpipe.bench.soak;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What one channel's soak did and found. */
final class Report {
  /** Nanoseconds from a kill to a lap of traffic, where nobody was paused. */
  final List<Long> bySurvivors = new ArrayList<>();

  final List<Long> bySuccessors = new ArrayList<>();
  final List<String> usageChanges = new ArrayList<>();
  int kills;
  int killsOfOldRelease;
  int pauses;

  private final Audit audit;

  Report(Audit audit) {
    this.audit = audit;
  }

  boolean passed() {
    return audit.findings.counts().isEmpty();
  }

  void print(PrintWriter out) {
    out.printf(
        "%s: %d kills (%d inside a send%s), %d pauses%n",
        audit.subject.title(),
        kills,
        audit.interruptedSends,
        killsOfOldRelease == 0 ? "" : ", " + killsOfOldRelease + " of the old release",
        pauses);
    out.printf("  %d sent, %d handled, %s%n", audit.sent, audit.handled, audit.remarks());
    out.println("  " + audit.findings.summary());
    printTimes(out, "among the survivors", bySurvivors);
    printTimes(out, "with a successor", bySuccessors);
    usageChanges.forEach(change -> out.println("  " + change));
    audit.findings.examples().forEach(example -> out.println("  FAULT: " + example));
    out.flush();
  }

  private static void printTimes(PrintWriter out, String how, List<Long> nanos) {
    double[] millis = nanos.stream().mapToDouble(time -> time / 1e6).sorted().toArray();
    if (millis.length > 0) {
      out.printf(
          Locale.ROOT,
          "  from a kill to a lap of traffic %s: median %.1f ms, p99 %.1f ms, max %.1f ms (%d times)%n",
          how,
          millis[millis.length / 2],
          millis[millis.length * 99 / 100],
          millis[millis.length - 1],
          millis.length);
    }
  }
}
