package io.ringpipe.internal.os;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;

/**
 * An open, mapped file, and the locks that prove its users alive. A lock covers the one byte that
 * an id names, far beyond the file's end. All methods are safe from any thread; after {@link
 * #close}, those that need the descriptor throw {@link ClosedChannelException}.
 */
public interface SharedFile extends AutoCloseable {
  /** The byte offset that id 0 names. */
  long FIRST_LOCK_OFFSET = 1L << 40;

  /** Returns the file's length when it was opened. */
  long length();

  /** Returns the file's bytes, up to 2 GiB. The addresses stay valid while this is reachable. */
  ByteBuffer mapping();

  /** Backs a range that nobody has used yet with memory, so that touching it cannot fault. */
  void reserve(long offset, long length) throws IOException;

  /** Maps the pages of a reserved range now, so that their first use takes no page fault. */
  void prefault(int offset, int length);

  /**
   * Acts as {@link #prefault} on a range that may have no room of its own on the disk: a hole, or
   * blocks that a copy shares. Returns false where a store would kill the JVM for lack of room. The
   * portable back end cannot tell, and returns true.
   */
  default boolean tryMakeWritable(int offset, int length) {
    prefault(offset, length);
    return true;
  }

  /** Gives back the room of a range of zeros that nobody will use. Tells whether it could. */
  default boolean tryFreeRoom(int offset, int length) {
    return false;
  }

  /**
   * Takes whole pages out of this mapping, if the back end can. Their next use brings them back.
   */
  default void unmapPages(int offset, int length) {}

  /** Locks a range of ids until this file is closed, unless someone holds any of them. */
  boolean tryLock(long firstId, long count) throws IOException;

  /** Tells whether anyone holds the id. The answer for this file's own locks is undefined. */
  boolean isLocked(long id) throws IOException;

  /** Tells whether the path that this was opened by still leads to it. */
  boolean isStillAtPath() throws IOException;

  /** Cuts the mapping off from the file, if the back end can, and then drops the locks. */
  @Override
  void close();
}
