package io.ringpipe.internal.end;

/** An end that is no receiver, and that a wait set can watch all the same. */
public interface PolledEnd extends OpenEnd {
  WorkWatch workWatch();
}
