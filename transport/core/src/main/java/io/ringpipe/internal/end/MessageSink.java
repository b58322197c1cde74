package io.ringpipe.internal.end;

import org.jspecify.annotations.Nullable;

/** A kind's steps for sending. A {@link SendPath} calls reserve, and then publish or abandon. */
public interface MessageSink extends Supervised {
  /** What {@link #reserve} returns when there is no room. */
  int FULL = -1;

  /**
   * Sends a copy from an array, or from an address if the array is null. Returns false if there is
   * no room. It joins the steps below for the usual message, and leaves the others to {@link
   * SendPath#trySendBySteps}.
   */
  boolean trySend(byte @Nullable [] array, long source, int length);

  /** Finds room for a legal length, and returns the payload's offset or {@link #FULL}. */
  int reserve(int length);

  /** Commits the first {@code length} reserved bytes and wakes the receivers. */
  void publish(int type, int length);

  /** Gives the reserved room up. */
  void abandon();

  /** Throws if only the calling thread could make room, so that its wait would never end. */
  default void requireRoomCanCome() {}
}
