package io.ringpipe.internal.end;

/** An end that is no receiver, and that a wait set can watch through its poll loop all the same. */
public interface PolledEnd extends OpenEnd {
  PollLoop pollLoop();
}
