package io.ringpipe.sync;

import io.ringpipe.Description;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;

/**
 * A lock between processes whose waiters sleep, with conditions and a region of bytes to guard.
 *
 * <pre>{@code
 * try (RobustMutex mutex = SharedMutex.named("accounts").open()) {
 *   mutex.lock();
 *   try {
 *     if (mutex.ownerDied()) {
 *       repair(mutex.region());
 *       mutex.markConsistent();
 *     }
 *     update(mutex.region());
 *   } finally {
 *     mutex.unlock();
 *   }
 * }
 * }</pre>
 */
public interface SharedMutex extends Description<SharedMutex> {
  /** Describes the mutex of this name in {@code $RINGPIPE_DIR}, or in the user's default folder. */
  static SharedMutex named(String name) {
    return new MutexDescription(Settings.named(name));
  }

  /** Describes the mutex in this file. */
  static SharedMutex at(Path path) {
    return new MutexDescription(Settings.at(path));
  }

  /** Sets the length of the guarded region, from 1 byte to 1 GiB. The default is 4 KiB. */
  SharedMutex capacity(long bytes);

  /** Sets how many conditions there are, from 1 to 1,024. The default is 16. */
  SharedMutex conditions(int count);

  /** Sets how many ends can be open at once, from 2 to 4,096. The default is 64. */
  SharedMutex seats(int count);

  /**
   * Opens an end, which all threads of this process can share.
   *
   * @throws SeatUnavailableException if every seat has a live holder
   */
  RobustMutex open();
}
