package io.ringpipe.bench.scenario;

/** A kind of channel. A Ringpipe lane is compared with the peers that can stand in for its kind. */
public enum Family {
  /** One sender, one receiver. */
  PIPE,
  /** Many senders; each message goes to one receiver. */
  QUEUE,
  /** Every message goes to every receiver. */
  FAN_OUT,
  /** Every receiver gets what it can keep up with, and the sender never waits. */
  LOSSY,
  /** Messages are kept in files, and every reader gets them all. */
  JOURNAL
}
