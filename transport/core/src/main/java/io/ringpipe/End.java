package io.ringpipe;

import java.nio.file.Path;
import java.util.List;

/**
 * One open end of a channel. It belongs to one thread at a time, which is checked when assertions
 * are on; the methods declared here are safe from any thread. Ends are not for users to implement:
 * later releases may add methods.
 */
public interface End extends AutoCloseable {
  /** Returns the channel's file. */
  Path path();

  /** Returns the channel's capacity in bytes. */
  long capacity();

  /** Returns the length of the longest message that the channel takes. */
  int maxMessageSize();

  /**
   * Returns the ends on the other side. One that left or died is listed until its seat is taken
   * again. This asks the kernel, so keep it off the hot path.
   */
  List<Peer> peers();

  /**
   * Gives up the seat and the memory. Calls that are blocked or come later throw {@link
   * EndClosedException}. A running handler keeps its message: the end then goes when that poll
   * returns.
   */
  @Override
  void close();
}
