package io.ringpipe.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.Status;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** What both sides of a connection share: reading frames, watching the peer, and closing. */
abstract class Connection implements EventLoop.Member {
  private static final Logger LOG = Logger.getLogger(Connection.class.getName());

  /** A writer that found the pipe full has left several times this much to read. */
  private static final int BYTES_PER_ROOM_FRAME = ConnectionFiles.CAPACITY / 8;

  /** The most that a frame takes in the pipe beyond its own length. */
  private static final int MAX_FRAME_PADDING = 64;

  /** With no call to fail, a death can be noticed later, which makes idle connections cheap. */
  private static final int TICKS_PER_IDLE_CHECK = 16;

  /** A connection that the client never opens is given up, and a live client then asks anew. */
  private static final long OPENING_NANOS = SECONDS.toNanos(5);

  private static final byte[] ROOM = Frames.bare(Frames.ROOM, 0, 0);

  final Link link;
  final Limits limits;
  final Outbox outbox;
  final long openedAt = System.nanoTime();

  /** The calls that can still get frames. It changes only under the outbox's lock. */
  final Map<Long, CallStream> calls = new ConcurrentHashMap<>();

  /** The highest id that a call has had. */
  volatile long lastCallId;

  private final FrameParser parser = new FrameParser();
  private final MessageHandler handler = this::onFrame;
  private int bytesSinceRoom;
  private int idleTicks;
  private boolean draining;
  private volatile boolean closed;

  Connection(Link link, Limits limits) {
    this.link = link;
    this.limits = limits;
    outbox = new Outbox(link.out(), e -> link.loop().execute(() -> fail(e)));
  }

  /** Handles a frame that concerns only this side, or returns false if it is of another kind. */
  abstract boolean onOwnFrame(FrameParser frame);

  /** Names the other side in messages. */
  abstract String peerName();

  /** Ends the calls of a connection that has just closed. Its files still exist. */
  abstract void abortCalls(List<CallStream> open, Status status, boolean peerDied);

  /** Called last, when the connection holds nothing any more. */
  abstract void terminated();

  /** Hands the connection to its loop. */
  final void start() {
    link.loop()
        .execute(
            () -> {
              if (!closed) {
                link.loop().join(this);
                watch();
              }
            });
  }

  /** Makes the loop read this connection. Call it on the loop's thread. */
  final void watch() {
    if (!closed && !link.loop().set().contains(link.in())) {
      link.loop().set().add(link.in(), this::takeTurn);
    }
  }

  int takeTurn(int limit) {
    return read(limit);
  }

  /** Handles up to so many frames, and then sends what had to wait. For one thread at a time. */
  final int read(int limit) {
    try {
      int count = link.in().poll(handler, limit);
      if (bytesSinceRoom >= BYTES_PER_ROOM_FRAME) {
        bytesSinceRoom = 0;
        outbox.sendIfRoom(ROOM);
      }
      outbox.drain();
      return count;
    } catch (RuntimeException | Error e) {
      fail(e);
      return 0;
    }
  }

  /** Handles what is in the pipe now. It stops even if the other side goes on sending. */
  final void readBacklog() {
    int framesLeft = ConnectionFiles.CAPACITY / Frames.HEADER_LENGTH;
    for (int count = 1; count > 0 && framesLeft > 0; framesLeft -= count) {
      count = read(framesLeft);
    }
  }

  private void onFrame(DirectBuffer buffer, int offset, int length) {
    bytesSinceRoom += length + MAX_FRAME_PADDING;
    parser.wrap(buffer, offset, length);
    if (parser.kind() == Frames.ROOM) {
      outbox.noteRoom();
      return;
    }
    if (closed || onOwnFrame(parser)) {
      return;
    }
    if (parser.kind() == Frames.GOODBYE) {
      close(parser.readFailure());
      return;
    }
    long id = parser.callId();
    if (parser.kind() < Frames.HEADERS || parser.kind() > Frames.CREDIT) {
      throw parser.unexpected();
    }
    if (id <= 0 || id > lastCallId) {
      throw new BadFrameException("a frame is for call " + id + ", which never started");
    }
    // Frames that were on their way when this side ended the call are dropped.
    CallStream call = calls.get(id);
    if (call != null) {
      call.onFrame(parser);
    }
  }

  /** Call it only while the loop is the reader. */
  final void checkPeer(long now) {
    if (closed || (calls.isEmpty() && ++idleTicks % TICKS_PER_IDLE_CHECK != 0)) {
      return;
    }
    try {
      List<Peer> peers = link.in().peers();
      if (peers.isEmpty()) {
        if (now - openedAt > OPENING_NANOS) {
          close(Status.UNAVAILABLE.withDescription(peerName() + " never opened its connection"));
        }
      } else if (peers.get(0).state() != Peer.State.ATTACHED) {
        // What it sent before it went is whole, and may complete some calls.
        readBacklog();
        boolean died = peers.get(0).state() == Peer.State.DIED;
        close(Status.UNAVAILABLE.withDescription(peerName() + (died ? " died" : " left")), died);
      }
      outbox.drain();
    } catch (RuntimeException e) {
      fail(e);
    }
  }

  @Override
  public final boolean hasCalls() {
    return !calls.isEmpty();
  }

  @Override
  public void checkDropped(RingpipeException reason) {
    if (!link.loop().set().contains(link.in())) {
      fail(reason);
    }
  }

  private void fail(Throwable cause) {
    if (closed) {
      return;
    }
    Status status =
        cause instanceof BadFrameException
            ? Status.INTERNAL.withDescription(
                peerName() + " sent a bad frame: " + cause.getMessage())
            : Status.UNAVAILABLE.withDescription("The connection failed: " + cause);
    // A peer that leaves deletes the files, which is no fault.
    Level level = cause instanceof ChannelRemovedException ? Level.FINE : Level.WARNING;
    LOG.log(level, "Closing a connection of " + link.files().address(), cause);
    close(status.withCause(cause));
  }

  /** Takes a call out, so that it neither sends nor gets frames. Tells whether it was in. */
  final boolean forget(CallStream call) {
    return remove(call, null);
  }

  /** Takes a call out, and tells the other side. */
  final void cancel(CallStream call, Status told) {
    remove(call, told);
  }

  private boolean remove(CallStream call, @Nullable Status told) {
    synchronized (outbox) {
      outbox.discard(call.backlog());
      if (calls.remove(call.id()) == null) {
        return false;
      }
      if (told != null && !outbox.withdrawOpen(call.backlog())) {
        outbox.sendUrgent(Frames.withStatus(Frames.CANCEL, call.id(), told), true);
      }
      closeIfDrained();
      return true;
    }
  }

  /** Closes the connection when its last call has ended. */
  final void closeWhenDrained() {
    synchronized (outbox) {
      draining = true;
      closeIfDrained();
    }
  }

  private void closeIfDrained() {
    if (draining && calls.isEmpty()) {
      link.loop()
          .execute(() -> close(Status.UNAVAILABLE.withDescription("The connection was shut down")));
    }
  }

  final boolean isClosed() {
    return closed;
  }

  /** Fails the open calls and releases everything. Safe from any thread. */
  final void close(Status status) {
    close(status, false);
  }

  private void close(Status status, boolean peerDied) {
    List<CallStream> open;
    synchronized (outbox) {
      if (closed) {
        return;
      }
      closed = true;
      open = List.copyOf(calls.values());
      calls.clear();
      open.forEach(call -> outbox.discard(call.backlog()));
      Status told = status.getCode() == Status.Code.INTERNAL ? Status.INTERNAL : Status.UNAVAILABLE;
      outbox.sendIfRoom(
          Frames.withStatus(
              Frames.GOODBYE,
              0,
              told.withDescription("The other side closed: " + status.getDescription())));
      outbox.close();
    }
    try {
      abortCalls(open, status, peerDied);
    } finally {
      link.in().close();
      link.files().delete();
      // Behind the last events of calls that were handed to the loop.
      link.loop().execute(this::terminated);
      link.loop().leave(this);
    }
  }
}
