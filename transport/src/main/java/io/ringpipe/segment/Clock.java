package io.ringpipe.segment;

/**
 * The monotonic time that paces patrols, waits and runs. Tests subclass this to replay a schedule
 * exactly. No subclass is loaded in production, so the compiler inlines every call.
 */
public class Clock {
  /** Only tests replace it, and before they start any end. */
  static Clock current = new Clock();

  Clock() {}

  /** Returns the time as {@link System#nanoTime} does. */
  public static long nanoTime() {
    return current.read();
  }

  long read() {
    return System.nanoTime();
  }
}
