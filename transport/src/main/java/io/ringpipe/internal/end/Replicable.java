package io.ringpipe.internal.end;

import org.agrona.DirectBuffer;

/** What a relay needs of a journal's description, to keep an exact copy on another host. */
public interface Replicable {
  /**
   * A point between two messages, with enough of the one before it to tell two histories apart.
   *
   * @param next the number of the message behind it
   * @param time that of the message before it, or 0 if the journal never had one
   * @param digest a checksum of that message, or 0 if it is not retained
   */
  record Point(long next, long time, long digest) {
    public boolean hasHistory() {
      return time != 0;
    }

    /** Tells whether both come behind the same message, as far as either knows it. */
    public boolean matches(Point other) {
      return next == other.next
          && time == other.time
          && (digest == other.digest || digest == 0 || other.digest == 0);
    }
  }

  /** The source's side: a named reader that only holds retention back. */
  interface Hold extends AutoCloseable {
    /** Returns the id of the journal in which the messages were first appended. */
    long origin();

    int maxMessageSize();

    /** Returns the point before a message, or else the oldest or the last, whichever is nearer. */
    Point pointBefore(long sequence);

    /** Keeps this message and all later ones. If it is gone, nothing changes and this is false. */
    boolean tryKeepFrom(long sequence);

    @Override
    void close();
  }

  /** The replica's side: its only appender. */
  interface Replica extends AutoCloseable {
    /** Returns the origin that a source must have, or 0 if any will do. */
    long origin();

    int maxMessageSize();

    Point end();

    /** Becomes a replica. Only one that has no history can start at another number than its end. */
    void follow(long origin, long next);

    /** Appends the next message, or returns false if the journal is full. */
    boolean tryAppend(int type, long time, DirectBuffer buffer, int offset, int length);

    /** Waits until the disk holds all messages. On a memory file system it does nothing. */
    void sync();

    @Override
    void close();
  }

  Hold openHold(String readerName);

  Replica openReplica();

  /** Lets appenders into a replica, and tells whether it was one. */
  boolean promote();
}
