package io.ringpipe.board;

import io.ringpipe.ChannelRemovedException;
import io.ringpipe.End;
import io.ringpipe.EndClosedException;
import io.ringpipe.MessageTooLargeException;
import org.agrona.DirectBuffer;

/**
 * The writing end of a board. No call blocks or allocates. A change whose call has returned
 * survives the death of any process, but not a reboot.
 *
 * <p>A put throws {@link BoardFullException} if its key is new and there is no room, and {@link
 * MessageTooLargeException} if its value is longer than {@link #maxMessageSize}. Both leave the
 * board as it was. A change that races with {@link #close} throws {@link EndClosedException}, and
 * is made wholly or not at all.
 *
 * <p>If the file is removed or replaced, changes throw {@link ChannelRemovedException} and leave
 * the board as it was. The writer checks twice a second, and after a burst up to 16 changes late.
 */
public interface BoardWriter extends End {
  /** Sets a key's value, with a sequence number of 0. */
  void put(long key, byte[] value);

  /** Sets a key's value, and the sequence number of the last message that the value reflects. */
  void put(long key, long sequence, byte[] value);

  /** Sets a key's value, and the sequence number of the last message that the value reflects. */
  void put(long key, long sequence, DirectBuffer buffer, int offset, int length);

  /** Removes a key, making room for another. Returns false if it was not there. */
  boolean remove(long key);

  /**
   * Declares that the board reflects every message up to this one. Call it after the puts that the
   * message caused, and also for messages that caused none.
   *
   * @throws IllegalArgumentException if the sequence number is below the watermark
   */
  void advanceWatermark(long sequence);

  /** Returns the watermark, which is 0 on a new board. */
  long watermark();

  /** Returns how many keys the board holds. */
  int size();

  /** Returns how many keys the board can hold. */
  int maxKeys();
}
