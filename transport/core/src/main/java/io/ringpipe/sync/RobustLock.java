package io.ringpipe.sync;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.EndClosedException;
import java.nio.file.Path;
import java.util.concurrent.locks.Lock;
import org.agrona.concurrent.AtomicBuffer;

/**
 * An open lock between processes, safe from any thread. It is not fair. It is reentrant through one
 * end; a thread that holds it through one end and asks through another waits for itself.
 *
 * <p>If the owner's process dies, the lock passes on: the next call to get it returns normally, and
 * {@link #ownerDied} tells. A paused owner keeps it, and so does a thread that ends without
 * unlocking, until its end is closed. A call that finds the lock taken and its file removed throws
 * {@link ChannelRemovedException}. Not for users to implement: later releases may add methods.
 */
public interface RobustLock extends Lock, AutoCloseable {
  /** Returns the lock's file. */
  Path path();

  /**
   * Returns the shared bytes that the lock guards. They start as zeros and are aligned to 128
   * bytes. An owner sees all that earlier owners stored. Do not use them after {@link #close}.
   */
  AtomicBuffer region();

  /** Tells whether this thread holds the lock through this end. */
  boolean isHeldByCurrentThread();

  /**
   * Tells whether an earlier owner died or closed while holding the lock, so that what it guards
   * may be half changed. Every owner is told until one calls {@link #markConsistent}.
   *
   * @throws IllegalMonitorStateException if this thread does not hold the lock
   */
  boolean ownerDied();

  /**
   * Declares that what the lock guards is whole again, which ends the notice.
   *
   * @throws IllegalMonitorStateException if this thread does not hold the lock
   */
  void markConsistent();

  /**
   * Gives up one hold.
   *
   * @throws IllegalMonitorStateException if this thread does not hold the lock
   */
  @Override
  void unlock();

  /**
   * Gives up the seat and the memory. Calls that are waiting or come later throw {@link
   * EndClosedException}, without the lock. If another running thread holds the lock through this
   * end, it keeps lock and region, and the end goes when it unlocks. If the caller holds it, or a
   * thread that has ended, it passes on as after a death.
   */
  @Override
  void close();
}
