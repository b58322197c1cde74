package io.ringpipe.bridge;

import io.aeron.Aeron;

/** The Aeron media driver that a bridge uses: an embedded one, or one that runs outside. */
interface Driver extends AutoCloseable {
  /** Connects a new client, whose conductor the caller must invoke. */
  Aeron connect(Aeron.Context client);

  /** Runs the driver's duty cycle if it has no thread of its own, and returns a work count. */
  int work();

  /** Tells whether other processes may be its clients too. */
  boolean isShared();

  /**
   * After a client was lost, tells whether a new one can connect now.
   *
   * @throws BridgeException if that will never be
   */
  boolean canReconnect();

  /** Says where the driver is, such as "in /dev/shm/aeron". */
  String location();

  @Override
  void close();
}
