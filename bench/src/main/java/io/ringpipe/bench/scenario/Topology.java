package io.ringpipe.bench.scenario;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How many ends there are, and whether each receiver gets every message or a share of them. */
public record Topology(int senders, int receivers, boolean fanOut) {
  public static final int MAX_ENDS = 32;
  public static final Topology PAIR = new Topology(1, 1, false);

  public Topology {
    if (Math.min(senders, receivers) < 1 || Math.max(senders, receivers) > MAX_ENDS) {
      throw new IllegalArgumentException("a topology has 1 to " + MAX_ENDS + " ends a side");
    }
    fanOut = fanOut && receivers > 1;
  }

  /** Reads "4:1" as a work queue and "fan4" as one publisher with four subscribers. */
  public static Topology parse(String text) {
    Matcher match = Pattern.compile("(?:fan|(\\d{1,4}):)(\\d{1,4})").matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException("'" + text + "' is not a topology such as 4:1 or fan4");
    }
    boolean fanOut = match.group(1) == null;
    return new Topology(
        fanOut ? 1 : Integer.parseInt(match.group(1)), Integer.parseInt(match.group(2)), fanOut);
  }

  public int ends() {
    return senders + receivers;
  }

  public boolean isPair() {
    return ends() == 2;
  }

  /** Whether several receivers divide the messages among them. */
  public boolean sharesWork() {
    return receivers > 1 && !fanOut;
  }

  @Override
  public String toString() {
    return fanOut ? "fan" + receivers : senders + ":" + receivers;
  }
}
