package io.ringpipe.sync;

import io.ringpipe.Description;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;

/** A 64-bit atomic counter between processes. It starts at 0 and lasts as long as its file. */
public interface SharedCounter extends Description<SharedCounter> {
  /** Describes the counter of this name in {@code $RINGPIPE_DIR}, or in the default folder. */
  static SharedCounter named(String name) {
    return new CounterDescription(Settings.named(name));
  }

  /** Describes the counter in this file. */
  static SharedCounter at(Path path) {
    return new CounterDescription(Settings.at(path));
  }

  /** Sets how many ends can be open at once, from 2 to 4,096. The default is 64. */
  SharedCounter seats(int count);

  /**
   * Opens an end, which all threads of this process can share.
   *
   * @throws SeatUnavailableException if every seat has a live holder
   */
  AtomicCounter open();
}
