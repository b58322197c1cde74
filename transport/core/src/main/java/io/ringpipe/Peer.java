package io.ringpipe;

/**
 * An end that holds a seat in a file, or was the last to hold it. Not for users to implement: later
 * releases may add methods.
 */
public interface Peer {
  /** Whether an end is still there. */
  enum State {
    /** It is open and its process exists, though it may be paused. */
    ATTACHED,
    /** It was closed. */
    LEFT,
    /** Its process ended without closing it. */
    DIED
  }

  /** Returns its role, such as {@code writer}, {@code consumer} or {@code subscriber}. */
  String role();

  /** Returns its process id as seen in its own PID namespace, or 0 if it is still opening. */
  long pid();

  /** Returns the label that it was opened with. */
  String label();

  /** Returns its state when this object was made. */
  State state();
}
