package io.ringpipe.bench.lane;

import io.ringpipe.MessageHandler;
import java.nio.file.Path;

/** A lane that keeps its messages in a folder, where they can be read again. */
public interface Store {
  /** Where a reader starts. */
  enum From {
    OLDEST,
    NUMBER,
    TIME
  }

  /** Opens an appender at the end of what the folder holds. Detaching closes it. */
  Lane.Outlet append(Path folder);

  /** Opens a reader. The key is a number or a time that an earlier reader gave. */
  Reader read(Path folder, From from, long key, MessageHandler handler);

  /** Detaching closes it. */
  interface Reader extends Lane.Inlet {
    /** The store's own number for the message that was read last. */
    long number();

    /** That message's time, or 0 if the store keeps none. */
    long timeNanos();
  }
}
