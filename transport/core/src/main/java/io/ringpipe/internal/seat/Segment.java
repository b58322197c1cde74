package io.ringpipe.internal.seat;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.MappedFile;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.memory.Memory;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.LongPredicate;
import org.agrona.concurrent.NanoClock;

/** One user's hold on a file: its mapping, its id and its view of the seats. */
public final class Segment implements AutoCloseable {
  /** Keeps an end that was dropped unclosed as it is: the collector must not pass for a death. */
  private static final Set<Segment> IDENTIFIED = ConcurrentHashMap.newKeySet();

  private final MappedFile file;
  private final Ids ids;
  private final Seats seats;
  private volatile Runnable closeAttachments = () -> {};
  private volatile BooleanSupplier inCallOnThisThread = () -> false;

  Segment(MappedFile file) {
    this.file = file;
    ids = new Ids(file);
    seats = new Seats(file, ids);
  }

  public MappedFile file() {
    return file;
  }

  public Settings settings() {
    return file.settings();
  }

  public Path path() {
    return file.path();
  }

  public Memory memory() {
    return file.memory();
  }

  public Shape shape() {
    return file.shape();
  }

  public NanoClock clock() {
    return settings().environment().clock();
  }

  public Seats seats() {
    return seats;
  }

  /** Returns this opening's id, or 0 for a view. */
  public long id() {
    return ids.own();
  }

  /** Returns the id of the newest end, which changes whenever one opens. */
  public long lastIdDrawn() {
    return ids.lastDrawn();
  }

  boolean tryLockNewId() {
    return ids.tryDraw() && IDENTIFIED.add(this);
  }

  /** Asks the kernel whether an id's end is open. Once false, it can never store again. */
  public boolean isAlive(long id) {
    return ids.isAlive(id);
  }

  /** Says how to tell whether the asking thread is inside a call of this segment's end. */
  public void trackCalls(BooleanSupplier inCallOnThisThread) {
    this.inCallOnThisThread = inCallOnThisThread;
  }

  /**
   * Tells whether this thread is inside a call, such as a poll, of an end of this file whose id
   * passes a test. It looks at every end in the process, so keep it off the hot path.
   */
  public boolean isThreadInsideEnd(LongPredicate idTest) {
    for (Segment other : IDENTIFIED) {
      if (other.inCallOnThisThread.getAsBoolean()
          && other.file.channelId() == file.channelId()
          && idTest.test(other.id())) {
        return true;
      }
    }
    return false;
  }

  /** Has other files cut off before the lock is dropped, so that no straggler can store to them. */
  public void closeFirst(Runnable closeAttachments) {
    this.closeAttachments = closeAttachments;
  }

  /** Tells whether no wake-up can be counted on: a peer cannot make one, or this cannot ask. */
  public boolean mustPoll() {
    return !file.isWritable() || seats.hasPortableHolder();
  }

  /** See {@link MappedFile#damaged}. */
  public RingpipeException damaged(String finding) {
    return file.damaged(finding);
  }

  /** Records that this is no death, and closes the file. */
  @Override
  public void close() {
    boolean wasOpen = IDENTIFIED.remove(this);
    try {
      closeAttachments.run();
      if (wasOpen) {
        seats.markLeaving();
      }
    } finally {
      file.close();
    }
  }
}
