package io.ringpipe.grpc;

import io.grpc.Codec;
import io.grpc.Compressor;
import io.grpc.Decompressor;
import io.grpc.Status;
import io.grpc.internal.StatsTraceContext;
import io.grpc.internal.StreamListener;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * What both sides of a call share: messages, credit, and the order of the listener's events. Any
 * thread may bring an event about. One thread at a time runs them, and holds no lock meanwhile.
 */
abstract class CallStream implements io.grpc.internal.Stream {
  private static final Logger LOG = Logger.getLogger(CallStream.class.getName());
  private static final int DEFAULT_READY_THRESHOLD = 32 * 1024;
  private static final int CREDIT_BATCH = Frames.WINDOW / 4;

  final StatsTraceContext stats;
  final Outbox outbox;
  final MessageWriter writer;
  private final Connection connection;
  private final Outbox.Backlog backlog = new Outbox.Backlog(this);
  private volatile long id;
  private volatile int readyThreshold = DEFAULT_READY_THRESHOLD;
  private volatile Decompressor decompressor = Codec.Identity.NONE;
  private int maxInboundSize;

  /** Whether the listener runs the application's code itself. It is set before events start. */
  private boolean direct;

  // These belong to the thread that reads the connection.
  private @Nullable InboundMessage unfinished;
  private boolean peerFinished;
  private boolean skipsInput;

  /** Belongs to the thread that runs events. */
  private int sequence;

  // This object's monitor guards these.
  private final ArrayDeque<Runnable> notices = new ArrayDeque<>(2);
  private final ArrayDeque<InboundMessage> messages = new ArrayDeque<>(2);
  private @Nullable Runnable afterMessages;
  private long requested;
  private long uncredited;
  private int creditDue;
  private boolean ended;

  /** True at first, which holds events back until there is a listener. */
  private boolean delivering = true;

  CallStream(Connection connection, StatsTraceContext stats, int maxInboundSize) {
    this.connection = connection;
    this.stats = stats;
    this.maxInboundSize = maxInboundSize;
    outbox = connection.outbox;
    writer = new MessageWriter(this, outbox, stats);
  }

  abstract StreamListener listener();

  /** Handles a frame that only this side of a call can get. */
  abstract void onOwnFrame(FrameParser frame);

  /** Ends the call on this side at once, and drops the messages that were not delivered. */
  abstract void abort(Status status);

  /** Called when trailers that had to wait are in the pipe. */
  void trailersSent() {}

  final long id() {
    return id;
  }

  final void id(long assigned) {
    id = assigned;
  }

  final Outbox.Backlog backlog() {
    return backlog;
  }

  final void readyThreshold(int bytes) {
    readyThreshold = bytes;
  }

  final void maxInboundSize(int bytes) {
    maxInboundSize = bytes;
  }

  final void decompressor(Decompressor chosen) {
    decompressor = chosen;
  }

  /** Aborts the call, and tells the other side why. */
  final void fail(Status status) {
    cancel(status, status);
  }

  /** Aborts the call, and gives the other side a status of its own. */
  final void cancel(Status status, Status told) {
    // Nothing that the listener sends in return may get ahead of the cancellation.
    outbox.discard(backlog);
    try {
      abort(status);
    } finally {
      // Last, since the connection may terminate as soon as it has no call.
      connection.cancel(this, told);
    }
  }

  void onFrame(FrameParser frame) {
    switch (frame.kind()) {
      case Frames.CREDIT -> outbox.credit(backlog, frame.value());
      case Frames.CANCEL -> {
        Status status = frame.readFailure();
        outbox.discard(backlog);
        try {
          abort(status);
        } finally {
          connection.forget(this);
        }
      }
      default -> {
        if (!skipsInput) {
          onOrderedFrame(frame);
        }
      }
    }
  }

  private void onOrderedFrame(FrameParser frame) {
    if (frame.kind() == Frames.TRAILERS && frame.value() != Status.Code.OK.value()) {
      // A server may fail in the middle of a long message.
      unfinished = null;
    }
    InboundMessage message = unfinished;
    if (peerFinished || (message != null) != (frame.kind() == Frames.FRAGMENT)) {
      throw frame.unexpected();
    }
    if (message != null) {
      append(message, frame);
    } else if (frame.kind() == Frames.MESSAGE) {
      startMessage(frame);
    } else {
      onOwnFrame(frame);
    }
  }

  private void startMessage(FrameParser frame) {
    int length = frame.value();
    if (length < 0) {
      throw new BadFrameException("a message has the length " + length);
    }
    if (length > maxInboundSize) {
      failAfterMessages(
          Status.RESOURCE_EXHAUSTED.withDescription(
              "gRPC message exceeds maximum size " + maxInboundSize + ": " + length));
    } else if (frame.isCompressed() && decompressor.equals(Codec.Identity.NONE)) {
      failAfterMessages(
          Status.INTERNAL.withDescription("A message is compressed, and no encoding was named"));
    } else {
      append(new InboundMessage(length, frame.isCompressed()), frame);
    }
  }

  private void failAfterMessages(Status status) {
    skipsInput = true;
    finishInput(() -> fail(status));
  }

  private void append(InboundMessage message, FrameParser frame) {
    if (!message.append(frame)) {
      unfinished = message;
      return;
    }
    unfinished = null;
    synchronized (this) {
      if (ended) {
        return;
      }
      if (uncredited >= Frames.WINDOW) {
        throw new BadFrameException("call " + id + " sent a message without credit");
      }
      uncredited += Frames.cost(message.length());
      messages.add(message);
    }
    deliver();
  }

  /** Notes that the other side sends no more. The event runs once all messages are delivered. */
  final void finishInput(Runnable event) {
    peerFinished = true;
    synchronized (this) {
      if (!ended) {
        afterMessages = event;
      }
    }
    deliver();
  }

  /** Queues an event that waits for no message. */
  final void post(Runnable event) {
    synchronized (this) {
      if (!ended) {
        notices.add(event);
      }
    }
    deliver();
  }

  /** Queues the listener's last event, unless there has been one. */
  final void end(Runnable last) {
    synchronized (this) {
      if (ended) {
        return;
      }
      ended = true;
      messages.clear();
      afterMessages = null;
      notices.add(last);
    }
    // Even on the loop's thread, where another call's handler may be the one that ends this call.
    deliver(direct);
  }

  final void becameReady() {
    post(
        () -> {
          if (isReady()) {
            listener().onReady();
          }
        });
  }

  /** Lets events run, now that there is a listener. */
  final void startEvents() {
    if (!belongsOnLoop()) {
      runEvents();
      return;
    }
    synchronized (this) {
      if (notices.isEmpty() && messages.isEmpty() && afterMessages == null) {
        delivering = false;
        return;
      }
    }
    runEventsOnLoop();
  }

  /** A direct listener must not run inside the application's own calls, under its locks. */
  private boolean belongsOnLoop() {
    return direct && !connection.link.loop().isCurrentThread();
  }

  private void deliver() {
    deliver(belongsOnLoop());
  }

  private void deliver(boolean later) {
    synchronized (this) {
      if (delivering) {
        return;
      }
      delivering = true;
    }
    if (later) {
      runEventsOnLoop();
    } else {
      runEvents();
    }
  }

  private void runEventsOnLoop() {
    if (!connection.link.loop().tryExecute(this::runEvents)) {
      runEvents();
    }
  }

  private void runEvents() {
    for (Runnable event = nextEvent(); event != null; event = nextEvent()) {
      try {
        event.run();
      } catch (RuntimeException | Error e) {
        // Such as an executor that refuses the task. The thread belongs to other calls too.
        LOG.log(Level.WARNING, "The listener of a call failed", e);
        fail(Status.INTERNAL.withDescription("The call's listener failed").withCause(e));
      }
    }
  }

  private synchronized @Nullable Runnable nextEvent() {
    if (!notices.isEmpty()) {
      return notices.remove();
    }
    if (messages.isEmpty()) {
      Runnable event = afterMessages;
      afterMessages = null;
      delivering = event != null;
      return event;
    }
    if (requested == 0) {
      delivering = false;
      return null;
    }
    requested--;
    InboundMessage message = messages.remove();
    creditDue += Frames.cost(message.length());
    int credit = creditDue >= CREDIT_BATCH ? creditDue : 0;
    creditDue -= credit;
    uncredited -= credit;
    return new Delivery(message, credit);
  }

  private final class Delivery implements Runnable, StreamListener.MessageProducer {
    private final InboundMessage message;
    private final int credit;
    private boolean taken;

    Delivery(InboundMessage message, int credit) {
      this.message = message;
      this.credit = credit;
    }

    @Override
    public void run() {
      if (credit > 0 && !backlog.isClosed()) {
        outbox.sendUrgent(Frames.bare(Frames.CREDIT, credit, id), true);
      }
      int length = message.length();
      stats.inboundMessage(sequence);
      stats.inboundWireSize(length);
      stats.inboundMessageRead(sequence++, length, message.isCompressed() ? -1 : length);
      if (!message.isCompressed()) {
        stats.inboundUncompressedSize(length);
      }
      listener().messagesAvailable(this);
    }

    @Override
    public @Nullable InputStream next() {
      if (taken) {
        return null;
      }
      taken = true;
      return message.isCompressed()
          ? new InflatingStream(message, decompressor, maxInboundSize, stats)
          : message;
    }
  }

  @Override
  public final void request(int count) {
    synchronized (this) {
      requested += count;
      if (messages.isEmpty()) {
        return;
      }
    }
    deliver();
  }

  @Override
  public final void writeMessage(InputStream message) {
    try (message) {
      if (!backlog.isClosed()) {
        writer.write(message);
      }
    } catch (IOException e) {
      // gRPC cancels the call, which also drops a message that was sent in part.
      throw Status.INTERNAL
          .withDescription("Failed to frame message")
          .withCause(e)
          .asRuntimeException();
    }
  }

  @Override
  public final void flush() {
    outbox.flush();
  }

  @Override
  public final boolean isReady() {
    return id != 0 && !backlog.isClosed() && backlog.bytes() < readyThreshold;
  }

  @Override
  public final void optimizeForDirectExecutor() {
    direct = true;
  }

  @Override
  public final void setCompressor(Compressor compressor) {
    writer.compressor(compressor);
  }

  @Override
  public final void setMessageCompression(boolean enable) {
    writer.compresses(enable);
  }
}
