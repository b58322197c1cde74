package io.ringpipe.sync;

import io.ringpipe.Description;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;

/**
 * A test-and-test-and-set lock between processes, with a region of bytes to guard. Its waiters spin
 * and yield but never sleep, so it suits only short holds. It has no conditions.
 */
public interface SharedSpinLock extends Description<SharedSpinLock> {
  /** Describes the lock of this name in {@code $RINGPIPE_DIR}, or in the user's default folder. */
  static SharedSpinLock named(String name) {
    return new SpinLockDescription(Settings.named(name));
  }

  /** Describes the spin lock in this file. */
  static SharedSpinLock at(Path path) {
    return new SpinLockDescription(Settings.at(path));
  }

  /** Sets the length of the guarded region, from 1 byte to 1 GiB. The default is 4 KiB. */
  SharedSpinLock capacity(long bytes);

  /** Sets how many ends can be open at once, from 2 to 4,096. The default is 64. */
  SharedSpinLock seats(int count);

  /**
   * Opens an end, which all threads of this process can share.
   *
   * @throws SeatUnavailableException if every seat has a live holder
   */
  RobustLock open();
}
