package io.ringpipe.bridge;

/**
 * A running bridge. Its methods are safe from any thread. Not for users to implement: later
 * releases may add methods.
 */
public interface Relay extends AutoCloseable {
  /** Waits until the bridge has stopped. If a failure stopped it, this throws that failure. */
  void await() throws InterruptedException;

  /**
   * Gives the other half up to two seconds to settle what is in flight. Then it frees the channel's
   * seat, the sockets and an embedded driver's files.
   */
  @Override
  void close();
}
