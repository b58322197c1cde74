package io.ringpipe.grpc;

import io.ringpipe.Claim;
import io.ringpipe.RingpipeException;
import io.ringpipe.pipe.PipeWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The sending half of a connection. It never waits: a frame goes straight into the pipe if it can,
 * and otherwise into a backlog, which the calls take turns to empty. Its monitor is also the lock
 * of its connection, and no application code runs under it.
 */
final class Outbox {
  /** One call's frames that wait for room or for credit. The outbox's monitor guards it. */
  static final class Backlog {
    private final CallStream call;
    private final ArrayDeque<byte[]> frames = new ArrayDeque<>(0);
    private byte @Nullable [] delayedOpen;
    private long uncredited;
    private boolean hasTurn;
    private volatile long bytes;
    private volatile boolean closed;

    Backlog(CallStream call) {
      this.call = call;
    }

    boolean isClosed() {
      return closed;
    }

    long bytes() {
      return bytes;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Writers hold the lock, and only readers do not.
    private void count(int change) {
      bytes += change;
    }
  }

  private final PipeWriter pipe;
  private final Consumer<RingpipeException> onFailure;
  private final UnsafeBuffer view = new UnsafeBuffer();

  /** Frames that need no credit. They go first and in order, so calls open in order of id. */
  private final ArrayDeque<byte[]> urgent = new ArrayDeque<>();

  private final ArrayDeque<Backlog> turns = new ArrayDeque<>();
  private volatile boolean needsDrain;
  private long urgentBytes;
  private boolean broken;

  /** The handler of a failed pipe runs under the lock, so it must only hand the failure on. */
  Outbox(PipeWriter pipe, Consumer<RingpipeException> onFailure) {
    this.pipe = pipe;
    this.onFailure = onFailure;
  }

  synchronized void sendUrgent(byte[] frame, boolean flush) {
    if (!urgent.isEmpty() || !write(frame)) {
      urgent.add(frame);
      urgentBytes += frame.length;
      needsDrain = true;
    } else if (flush) {
      flush();
    }
  }

  /** Sends a call's first frame, which can be withdrawn for as long as it has to wait. */
  synchronized void sendOpen(Backlog backlog, byte[] frame, boolean flush) {
    sendUrgent(frame, flush);
    if (!urgent.isEmpty()) {
      backlog.delayedOpen = frame;
    }
  }

  /** Drops a call's first frame if it still waits, and tells whether it did. */
  synchronized boolean withdrawOpen(Backlog backlog) {
    byte[] frame = backlog.delayedOpen;
    if (frame == null || !urgent.remove(frame)) {
      return false;
    }
    urgentBytes -= frame.length;
    return true;
  }

  synchronized long urgentBytes() {
    return urgentBytes;
  }

  /** Sends a frame that only wakes the other side. A full pipe will do that by itself. */
  synchronized void sendIfRoom(byte[] frame) {
    write(frame);
    flush();
  }

  /** Sends a call's frame after its earlier ones, and tells whether it is in the pipe already. */
  synchronized boolean send(Backlog backlog, byte[] frame, boolean flush) {
    if (backlog.closed) {
      return false;
    }
    boolean written = isClear(backlog) && writeWithCredit(backlog, frame);
    if (!written) {
      enqueue(backlog, frame);
    }
    if (flush) {
      flush();
    }
    return written;
  }

  /** Sends more of a long message, straight from the marshaller's array if there is room. */
  synchronized void sendFragment(Backlog backlog, long id, byte[] bytes, int offset, int length) {
    if (backlog.closed || (isClear(backlog) && writeFragment(id, bytes, offset, length))) {
      return;
    }
    byte[] frame = Frames.allocate(Frames.FRAGMENT, (byte) 0, 0, id, length);
    System.arraycopy(bytes, offset, frame, Frames.HEADER_LENGTH, length);
    enqueue(backlog, frame);
  }

  synchronized void flush() {
    try {
      if (!broken) {
        pipe.flush();
      }
    } catch (RingpipeException e) {
      fail(e);
    }
  }

  synchronized void credit(Backlog backlog, int cost) {
    if (cost <= 0 || cost > backlog.uncredited) {
      throw new BadFrameException("a credit of " + cost + " came for " + backlog.uncredited);
    }
    backlog.uncredited -= cost;
    offerTurn(backlog);
  }

  /** Drops what a call has not sent, and all that it sends later. */
  synchronized void discard(Backlog backlog) {
    backlog.closed = true;
    backlog.frames.clear();
    if (backlog.hasTurn) {
      backlog.hasTurn = false;
      turns.remove(backlog);
    }
  }

  /**
   * Call it between a {@link Frames#ROOM} and {@link #drain}. A sender may have found the pipe full
   * and not yet queued its frame. Taking the lock waits for it, so that the wake-up is not lost.
   */
  synchronized void noteRoom() {
    needsDrain = !urgent.isEmpty() || !turns.isEmpty();
  }

  /** Moves waiting frames into the pipe, and tells their calls. Call it without the lock. */
  void drain() {
    if (needsDrain) {
      for (Runnable notice : writeBacklog()) {
        notice.run();
      }
    }
  }

  private synchronized List<Runnable> writeBacklog() {
    List<Runnable> notices = new ArrayList<>();
    while (!urgent.isEmpty() && write(urgent.element())) {
      urgentBytes -= urgent.remove().length;
    }
    while (urgent.isEmpty() && !turns.isEmpty()) {
      Backlog backlog = turns.element();
      byte[] frame = backlog.frames.peek();
      boolean sendable = frame != null && hasCredit(backlog, frame);
      if (sendable && !writeWithCredit(backlog, backlog.frames.element())) {
        break;
      }
      turns.remove().hasTurn = false;
      if (sendable) {
        dequeue(backlog, notices);
        offerTurn(backlog);
      }
    }
    needsDrain = !urgent.isEmpty() || !turns.isEmpty();
    flush();
    return notices;
  }

  /** Returns the frames of {@link #sendUrgent} that never got into the pipe. */
  synchronized List<byte[]> unsent() {
    return List.copyOf(urgent);
  }

  synchronized void close() {
    broken = true;
    turns.clear();
    pipe.close();
  }

  private boolean isClear(Backlog backlog) {
    return urgent.isEmpty() && backlog.frames.isEmpty();
  }

  private void enqueue(Backlog backlog, byte[] frame) {
    backlog.frames.add(frame);
    backlog.count(frame.length);
    offerTurn(backlog);
  }

  private static void dequeue(Backlog backlog, List<Runnable> notices) {
    byte[] frame = backlog.frames.remove();
    boolean wasReady = backlog.call.isReady();
    backlog.count(-frame.length);
    if (frame[Frames.KIND_OFFSET] == Frames.TRAILERS) {
      notices.add(backlog.call::trailersSent);
    } else if (!wasReady && backlog.call.isReady()) {
      notices.add(backlog.call::becameReady);
    }
  }

  private void offerTurn(Backlog backlog) {
    byte[] next = backlog.frames.peek();
    if (!backlog.hasTurn && next != null && hasCredit(backlog, next)) {
      backlog.hasTurn = true;
      turns.add(backlog);
      needsDrain = true;
    }
  }

  private static boolean hasCredit(Backlog backlog, byte[] frame) {
    return frame[Frames.KIND_OFFSET] != Frames.MESSAGE || backlog.uncredited < Frames.WINDOW;
  }

  private boolean writeWithCredit(Backlog backlog, byte[] frame) {
    if (!hasCredit(backlog, frame) || !write(frame)) {
      return false;
    }
    if (frame[Frames.KIND_OFFSET] == Frames.MESSAGE) {
      backlog.uncredited += Frames.cost(view.getInt(Frames.VALUE_OFFSET));
    }
    return true;
  }

  private boolean write(byte[] frame) {
    view.wrap(frame);
    try {
      return !broken && pipe.tryWrite(view, 0, frame.length, false);
    } catch (RingpipeException e) {
      fail(e);
      return false;
    }
  }

  private boolean writeFragment(long id, byte[] bytes, int offset, int length) {
    try (Claim claim = broken ? null : pipe.tryClaim(Frames.HEADER_LENGTH + length)) {
      if (claim == null) {
        return false;
      }
      Frames.putHeader(claim.buffer(), Frames.FRAGMENT, (byte) 0, 0, id);
      claim.buffer().putBytes(Frames.HEADER_LENGTH, bytes, offset, length);
      claim.commit();
      return true;
    } catch (RingpipeException e) {
      fail(e);
      return false;
    }
  }

  private void fail(RingpipeException e) {
    broken = true;
    onFailure.accept(e);
  }
}
