package io.ringpipe.board;

import io.ringpipe.End;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A reading end of a board. No call waits for the writer: a read starts again only if the writer
 * has meanwhile finished one change of the same key and begun another. Each value is whole, but
 * values of different keys may be of different moments.
 */
public interface BoardReader extends End {
  /** Returns a copy of a key's value, or null if the key is not there. */
  byte @Nullable [] get(long key);

  /**
   * Hands a key's value to the handler, or returns false if the key is not there. It allocates
   * nothing. The handler must not call {@code get}, which would overwrite the value that it holds.
   */
  boolean get(long key, ValueHandler handler);

  /**
   * Returns the keys in ascending order. One that comes or goes during the call may be left out.
   */
  long[] keys();

  /**
   * Reports what changed since this end's last call, and returns the number of reports. The first
   * call reports every key, so it takes a snapshot. A key that changed several times is reported
   * with its newest value, and a removal only if the key was reported before. A report whose
   * handler throws comes again. The handlers may call {@code get}.
   *
   * <p>The end remembers each key that it has reported, so this allocates only at its first call
   * and when the board holds more keys than ever.
   */
  int pollChanges(ValueHandler changed, LongConsumer removed);

  /**
   * Returns the sequence number up to which the board reflects every message, or 0. To join a
   * broadcast, read this <em>first</em>, then take a snapshot, subscribe at the watermark plus 1,
   * and skip each message whose sequence number is not above that of its key's value.
   */
  long watermark();
}
