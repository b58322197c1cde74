package io.ringpipe.inspect;

/** A number that only some kinds have, such as a service's calls in flight. */
public interface NamedFigure {
  /** Returns its name, such as {@code calls_in_flight}, which is also its field in JSON. */
  String name();

  /** Returns one sentence that says what it counts. */
  String help();

  /** Tells whether it counts events since the file was created, and so only grows. */
  boolean cumulative();

  /** Returns the number. */
  long value();
}
