package io.ringpipe.internal.ring.storage;

/**
 * The public {@code Ring.Mode}, for the packages below the ring's API. A constant's place here is
 * its code in the file, so new ones go at the end.
 */
public enum RingMode {
  PER_SLOT,
  IN_ORDER,
  SINGLE_PRODUCER,
  LEASED
}
