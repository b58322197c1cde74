package io.ringpipe.broadcast;

import io.ringpipe.Sender;
import java.util.concurrent.TimeUnit;

/** The publishing end of a broadcast. Only a live lossless subscriber can make it full. */
public interface Publisher extends Sender {
  /** Returns the sequence number of the last message published, or 0 if there is none. */
  long lastSequence();

  /** Waits until this many subscribers are attached. Returns false if the time runs out. */
  boolean awaitSubscribers(int count, long timeout, TimeUnit unit) throws InterruptedException;
}
