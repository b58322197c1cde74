package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.Deadline;
import io.grpc.Decompressor;
import io.grpc.DecompressorRegistry;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.internal.ClientStream;
import io.grpc.internal.ClientStreamListener;
import io.grpc.internal.ClientStreamListener.RpcProgress;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.InsightBuilder;
import io.grpc.internal.StatsTraceContext;
import io.grpc.stub.InternalClientCalls;
import org.jspecify.annotations.Nullable;

/** The client's side of one call. */
final class ClientCallStream extends CallStream implements ClientStream {
  private static final CallOptions.Key<?> STUB_TYPE = InternalClientCalls.getStubTypeOption();
  private static final Object BLOCKING_STUB =
      InternalClientCalls.setStubType(CallOptions.DEFAULT, InternalClientCalls.StubType.BLOCKING)
          .getOption(STUB_TYPE);

  private final ClientConnection connection;
  private final MethodDescriptor<?, ?> method;
  private final Metadata headers;
  private final boolean blocking;
  private String authority;
  private DecompressorRegistry decompressors = DecompressorRegistry.getDefaultInstance();
  private @Nullable ClientStreamListener listener;
  private boolean hasHeaders;
  private volatile long sentAt;
  private volatile boolean halfClosed;

  ClientCallStream(
      ClientConnection connection,
      MethodDescriptor<?, ?> method,
      Metadata headers,
      CallOptions options,
      StatsTraceContext stats,
      String authority) {
    super(connection, stats, connection.limits.messageSize());
    this.connection = connection;
    this.method = method;
    this.headers = headers;
    this.authority = authority;
    blocking =
        method.getType() == MethodDescriptor.MethodType.UNARY
            && BLOCKING_STUB.equals(options.getOption(STUB_TYPE));
    Integer threshold = options.getOnReadyThreshold();
    if (threshold != null) {
      readyThreshold(threshold);
    }
  }

  /** Tells whether the calling thread has nothing to do but wait for the one reply. */
  boolean isBlocking() {
    return blocking;
  }

  /** Tells whether the calling thread has yet to look for its reply. */
  boolean mayLook() {
    return blocking && !halfClosed;
  }

  @Override
  ClientStreamListener listener() {
    return requireNonNull(listener, "The call has not started");
  }

  @Override
  public void start(ClientStreamListener started) {
    listener = started;
    byte[] open =
        Frames.withMetadata(Frames.OPEN, 0, 0, headers, method.getFullMethodName(), authority);
    boolean awaitsReady = false;
    if (open.length > Frames.MAX_LENGTH) {
      fail(Frames.metadataTooLong(open));
    } else {
      Status refusal = connection.open(this, open, !method.getType().clientSendsOneMessage());
      if (refusal == null) {
        stats.clientOutboundHeaders();
        awaitsReady = !method.getType().clientSendsOneMessage();
      } else {
        close(refusal, RpcProgress.MISCARRIED, new Metadata());
      }
    }
    startEvents();
    if (awaitsReady) {
      // Not on this thread: a direct handler that sends while it can might never let it go.
      connection.link.loop().execute(this::becameReady);
    }
  }

  @Override
  public void halfClose() {
    if (blocking) {
      sentAt = System.nanoTime();
      // Before the send takes the lock: either the loop sees this, or this thread sees the loan.
      halfClosed = true;
    }
    outbox.send(backlog(), Frames.bare(Frames.HALF_CLOSE, 0, id()), true);
    if (blocking) {
      connection.lookForReply(this);
    }
  }

  @Override
  public void cancel(Status reason) {
    cancel(reason, Status.CANCELLED.withDescription("The client cancelled the call"));
  }

  @Override
  void onFrame(FrameParser frame) {
    if (frame.kind() == Frames.MESSAGE && !hasHeaders) {
      throw frame.unexpected();
    }
    super.onFrame(frame);
  }

  @Override
  void onOwnFrame(FrameParser frame) {
    if (frame.kind() == Frames.HEADERS && !hasHeaders) {
      hasHeaders = true;
      onHeaders(frame);
    } else if (frame.kind() == Frames.TRAILERS) {
      onTrailers(frame);
    } else {
      throw frame.unexpected();
    }
  }

  private void onHeaders(FrameParser frame) {
    Metadata received = frame.readMetadata();
    Status failure = frame.checkMetadataSize(connection.limits.metadataSize());
    String encoding = received.get(GrpcUtil.MESSAGE_ENCODING_KEY);
    if (encoding != null) {
      Decompressor found = decompressors.lookupDecompressor(encoding);
      if (found == null) {
        failure = Status.INTERNAL.withDescription("Can't find decompressor for " + encoding);
      } else {
        decompressor(found);
      }
    }
    if (failure != null) {
      fail(failure);
      return;
    }
    post(
        () -> {
          stats.clientInboundHeaders(received);
          listener().headersRead(received);
        });
  }

  private void onTrailers(FrameParser frame) {
    Status status = frame.readStatus();
    Metadata trailers = frame.readMetadata();
    Status failure = frame.checkMetadataSize(connection.limits.metadataSize());
    connection.forget(this);
    if (blocking) {
      connection.blockingCallTook(System.nanoTime() - sentAt);
    }
    if (failure != null) {
      abort(failure);
      return;
    }
    finishInput(
        () -> {
          stats.clientInboundTrailers(trailers);
          close(status, RpcProgress.PROCESSED, trailers);
        });
  }

  @Override
  void abort(Status status) {
    close(status, RpcProgress.PROCESSED, new Metadata());
  }

  /** Ends a call that the server never saw, which gRPC may therefore send again. */
  void refuse(Status status) {
    close(status, RpcProgress.REFUSED, new Metadata());
  }

  private void close(Status status, RpcProgress progress, Metadata trailers) {
    end(
        () -> {
          stats.streamClosed(status);
          listener().closed(status, progress, trailers);
        });
  }

  @Override
  public void setAuthority(String chosen) {
    authority = chosen;
  }

  @Override
  public void setFullStreamDecompression(boolean enabled) {
    // A Ringpipe server compresses single messages only.
  }

  @Override
  public void setDecompressorRegistry(DecompressorRegistry registry) {
    decompressors = registry;
  }

  @Override
  public void setMaxInboundMessageSize(int bytes) {
    maxInboundSize(bytes);
  }

  @Override
  public void setMaxOutboundMessageSize(int bytes) {
    writer.maxSize(bytes);
  }

  @Override
  public void setDeadline(Deadline deadline) {
    headers.discardAll(GrpcUtil.TIMEOUT_KEY);
    headers.put(GrpcUtil.TIMEOUT_KEY, Math.max(1, deadline.timeRemaining(NANOSECONDS)));
  }

  @Override
  public Attributes getAttributes() {
    return connection.attributes();
  }

  @Override
  public void appendTimeoutInsight(InsightBuilder insight) {
    insight.appendKeyValue("remote_addr", getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR));
  }
}
