package io.ringpipe.grpc;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.grpc.Attributes;
import io.grpc.Status;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.MessageHandler;
import io.ringpipe.RingpipeException;
import io.ringpipe.pipe.PipeReader;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The client's side of an open connection.
 *
 * <p>A blocking call is quickest if its own thread reads the reply. So after a quick blocking call
 * that was the only one, the loop stops watching the pipe and lends it out. It does the same with
 * an idle connection, which then costs its sleep nothing. The loop gets the pipe back as soon as a
 * call needs it, and reads it once a tick in any case, to see if the server is going away.
 */
final class ClientConnection extends Connection {
  /** Longer than a sleeping server takes to wake and answer. */
  private static final long LOOK_NANOS = MICROSECONDS.toNanos(200);

  /** After this a caller yields between looks, since the server may want its core. */
  private static final long SPIN_NANOS = MICROSECONDS.toNanos(3);

  private static final int FRAMES_PER_LOOK = 16;

  private enum Reader {
    LOOP,
    NOBODY,
    CALLER
  }

  private final ClientTransport transport;

  // The outbox's lock guards changes to these, and passes the pipe's reader between threads.
  private volatile Reader reader = Reader.LOOP;
  private boolean recalled;
  private @Nullable Status refusal;
  private boolean inUse;

  /** Belongs to the thread that reads. */
  private boolean worthLending;

  ClientConnection(Link link, Limits limits, ClientTransport transport) {
    super(link, limits);
    this.transport = transport;
  }

  Attributes attributes() {
    return transport.getAttributes();
  }

  @Override
  String peerName() {
    return "The server at " + link.files().address().path();
  }

  /** Gives a call its id and sends its first frame, or returns why the connection takes no more. */
  @Nullable Status open(ClientCallStream call, byte[] frame, boolean flush) {
    synchronized (outbox) {
      if (refusal != null || isClosed() || call.backlog().isClosed()) {
        outbox.discard(call.backlog());
        return refusal != null
            ? refusal
            : Status.UNAVAILABLE.withDescription("The connection has closed");
      }
      long id = lastCallId + 1;
      lastCallId = id;
      call.id(id);
      calls.put(id, call);
      new UnsafeBuffer(frame).putLong(Frames.CALL_OFFSET, id);
      outbox.sendOpen(call.backlog(), frame, flush);
      if (reader == Reader.NOBODY && !call.isBlocking()) {
        returnToLoop();
      }
      if (inUse) {
        return null;
      }
      inUse = true;
      transport.queueInUse(true);
    }
    transport.runEvents();
    return null;
  }

  /** Reads on the caller's thread for a moment, if the pipe is lent out. */
  @SuppressWarnings("ThreadPriorityCheck") // A server on this core runs only if this thread yields.
  void lookForReply(ClientCallStream call) {
    if (reader != Reader.NOBODY) {
      return;
    }
    synchronized (outbox) {
      if (reader != Reader.NOBODY) {
        return;
      }
      reader = Reader.CALLER;
    }
    long start = System.nanoTime();
    for (long waited = 0; waited < LOOK_NANOS && !call.backlog().isClosed(); ) {
      if (read(FRAMES_PER_LOOK) == 0) {
        if (waited < SPIN_NANOS) {
          Thread.onSpinWait();
        } else {
          Thread.yield();
        }
      }
      waited = System.nanoTime() - start;
    }
    synchronized (outbox) {
      if (calls.isEmpty() && !recalled) {
        reader = Reader.NOBODY;
      } else {
        returnToLoop();
      }
    }
  }

  void blockingCallTook(long nanos) {
    worthLending = nanos < LOOK_NANOS;
  }

  private void returnToLoop() {
    reader = Reader.LOOP;
    boolean missedCheck = recalled;
    recalled = false;
    link.loop()
        .execute(
            () -> {
              watchUnlessLent();
              if (missedCheck && reader == Reader.LOOP) {
                checkPeer(System.nanoTime());
              }
            });
  }

  private void watchUnlessLent() {
    if (reader == Reader.LOOP) {
      worthLending = false;
      watch();
    }
  }

  @Override
  int takeTurn(int limit) {
    int count = read(limit);
    if (worthLending) {
      worthLending = false;
      synchronized (outbox) {
        // The caller may be back already. Until its request is sent, it can still read its reply.
        if (calls.values().stream().allMatch(call -> ((ClientCallStream) call).mayLook())) {
          link.loop().set().remove(link.in());
          reader = Reader.NOBODY;
        }
      }
    }
    return count;
  }

  @Override
  public void tick(long now) {
    Reader before;
    boolean unused;
    synchronized (outbox) {
      before = reader;
      recalled = before == Reader.CALLER;
      if (before == Reader.NOBODY) {
        reader = Reader.LOOP;
      }
      unused = !inUse;
      // Reporting this once a tick spares back-to-back calls two trips through the channel.
      if (inUse && calls.isEmpty()) {
        inUse = false;
        transport.queueInUse(false);
      }
    }
    transport.runEvents();
    if (before == Reader.CALLER) {
      return;
    }
    if (before == Reader.NOBODY) {
      readBacklog();
    }
    checkPeer(now);
    if (before == Reader.NOBODY || unused) {
      lendIfIdle(before == Reader.LOOP);
    }
  }

  private void lendIfIdle(boolean watched) {
    synchronized (outbox) {
      if (calls.isEmpty()) {
        if (watched) {
          link.loop().set().remove(link.in());
        }
        reader = Reader.NOBODY;
        return;
      }
    }
    watchUnlessLent();
  }

  @Override
  public void checkDropped(RingpipeException reason) {
    // A pipe that was lent is out of the set too, so ask the folder which one was dropped.
    if (reader == Reader.LOOP
        && (!(reason instanceof ChannelRemovedException) || !Files.exists(link.in().path()))) {
      super.checkDropped(reason);
    }
  }

  @Override
  boolean onOwnFrame(FrameParser frame) {
    if (frame.kind() != Frames.GO_AWAY) {
      return false;
    }
    Status status = Status.UNAVAILABLE.withDescription(peerName() + " is shutting down");
    transport.shutdown(status);
    for (CallStream call : calls.values()) {
      if (call.id() > frame.callId() && forget(call)) {
        ((ClientCallStream) call).refuse(status);
      }
    }
    return true;
  }

  /** Takes no more calls, and closes after the last. */
  void shutdown(Status status) {
    synchronized (outbox) {
      if (refusal == null) {
        refusal = status;
      }
      closeWhenDrained();
    }
  }

  @Override
  void abortCalls(List<CallStream> open, Status status, boolean peerDied) {
    // First, so that a retry does not pick this connection again.
    transport.reportShutdown(status);
    Set<Long> unseen = peerDied && !open.isEmpty() ? unseenCalls() : Set.of();
    for (CallStream call : open) {
      if (unseen.contains(call.id())) {
        ((ClientCallStream) call).refuse(status);
      } else {
        call.abort(status);
      }
    }
  }

  /** Takes the dead server's seat, to find the calls whose first frame it never started on. */
  private Set<Long> unseenCalls() {
    Set<Long> unseen = new HashSet<>();
    FrameParser parser = new FrameParser();
    MessageHandler note =
        (buffer, offset, length) -> {
          parser.wrap(buffer, offset, length);
          if (parser.kind() == Frames.OPEN) {
            unseen.add(parser.callId());
          }
        };
    outbox.unsent().forEach(frame -> note.onMessage(new UnsafeBuffer(frame), 0, frame.length));
    try (PipeReader left = link.files().requests().reader()) {
      MessageHandler noteIfNew =
          (buffer, offset, length) -> {
            if (!left.redelivered()) {
              note.onMessage(buffer, offset, length);
            }
          };
      while (left.poll(noteIfNew, Integer.MAX_VALUE) > 0) {}
    } catch (RingpipeException | BadFrameException unknown) {
      // The other calls count as seen, which is the safe side: gRPC does not send them again.
    }
    return unseen;
  }

  @Override
  void terminated() {
    transport.reportTerminated();
  }
}
